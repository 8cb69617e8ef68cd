import pytest

from tests.engine.crowd import Spread


@pytest.fixture
def spread(mirror):
    return Spread(mirror, "COB")


@pytest.fixture
async def buyer(spread):
    return await spread.trader("BUYER")


@pytest.fixture
async def seller(spread):
    return await spread.trader("SELLER")
