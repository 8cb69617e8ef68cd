import pytest

from tests.rules.sides import Mirror


@pytest.fixture(params=["buy", "sell"])
def mirror(request, exchange):
    """The exchange, once as it is and once with the sides swapped."""
    return Mirror(exchange, request.param)
