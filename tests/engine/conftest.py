import pytest

from tests.engine.sides import Mirror


@pytest.fixture(params=["buy", "sell"])
def mirror(request, exchange):
    """The exchange, once as it is and once with the sides swapped."""
    return Mirror(exchange, request.param)


def _client(comp_id):
    @pytest.fixture
    async def connected(request, exchange):
        """Mirrored in a test that takes `mirror`."""
        client = await exchange.connect(comp_id)
        mirrored = "mirror" in request.fixturenames
        return request.getfixturevalue("mirror").client(client) if mirrored else client

    return connected


# The cast of options.py: two firms, a customer, a market maker on a bulk port, and two on order ports.
maker = _client("MAKER")
taker = _client("TAKER")
customer = _client("CUSTOMER")
quoter = _client("MM1")
aggressor = _client("AGGRESSOR")
rival = _client("RIVAL")
