"""Whether this process runs the mypyc build. The module is compiled along with the rest, and asks itself."""

from types import FunctionType
from typing import Final


def _interpreted(function: object) -> bool:
    return isinstance(function, FunctionType)


COMPILED: Final = not _interpreted(_interpreted)
