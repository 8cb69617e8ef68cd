import pytest

from tests.engine.auctions.periodic.stock import Stock


@pytest.fixture
async def stock(mirror):
    """ACME at 10.00 x 10.10 away, with each story run again as its mirror image about 10.05."""
    await mirror.around("10.05").away("ACME", "10.00", "10.10")
    return Stock(mirror)
