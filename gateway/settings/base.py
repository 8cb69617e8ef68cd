"""What every table of the configuration shares: unknown keys are refused, letter case is forgiven."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

# In place of a name: the table is the template for every client or symbol that is not listed.
TEMPLATE = "*"


def fold_keys(table: dict[Any, Any]) -> dict[str, Any]:
    folded = {str(key).lower(): value for key, value in table.items()}
    if len(folded) < len(table):
        raise ValueError("a key is given twice, in different letter case; keep one")
    return folded


class Table(BaseModel):
    """One TOML table. Immutable: derive a variant with `model_copy(update=...)`."""

    model_config = ConfigDict(extra="forbid", frozen=True, populate_by_name=True, hide_input_in_errors=True)

    @model_validator(mode="before")
    @classmethod
    def _fold_keys(cls, table: Any) -> Any:
        return fold_keys(table) if isinstance(table, dict) else table


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _upper(value: object) -> object:
    return value.strip().upper() if isinstance(value, str) else value


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


def _identifier(value: str) -> str:
    if not (0 < len(value) <= 64 and value.isascii() and value.isprintable() and value == value.strip()):
        raise ValueError(f"{value!r} is not a name: use 1 to 64 printable ASCII characters, no outer spaces")
    return value


LOWER = BeforeValidator(_lower)
UPPER = BeforeValidator(_upper)

# pydantic would read `true` as 1.
NOT_BOOLEAN = BeforeValidator(_not_boolean)
Whole = Annotated[int, NOT_BOOLEAN]
# Names travel in FIX fields, where case matters and control characters would break the frame.
Name = Annotated[str, AfterValidator(_identifier)]
