import pytest

from tests.gateway.wire.sockets import Lab


@pytest.fixture
async def lab():
    lab = Lab()
    yield lab
    await lab.close()
