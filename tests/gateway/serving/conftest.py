import pytest

from tests.gateway.serving.sockets import Lab


@pytest.fixture
async def lab():
    lab = Lab()
    yield lab
    await lab.close()
