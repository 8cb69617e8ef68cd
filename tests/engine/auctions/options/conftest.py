import pytest

from tests.engine.crowd import Spread


def _client(comp_id):
    @pytest.fixture
    async def connected(mirror):
        return await mirror.connect(comp_id)

    return connected


# The broker brings the crosses; a, b, c and d respond, and only a gets notices.
broker = _client("BROKER")
a = _client("A")
b = _client("B")
c = _client("C")
d = _client("D")


@pytest.fixture
def spread(mirror):
    return Spread(mirror, "XYZ")
