from contextlib import AsyncExitStack

import httpx
import pytest

from lasalle.gateway.server import Server
from lasalle.gateway.settings import ServeOptions, load, parse


@pytest.fixture
async def http(exchange):
    """A plain client, for tests that look at statuses and headers."""
    async with client_of(exchange.http_port) as client:
        yield client


@pytest.fixture
async def serve():
    """Starts a server with options that the harness does not offer; gives it and a plain client."""
    async with AsyncExitStack() as stack:

        async def start(config=None, **options):
            options = ServeOptions(data_dir=None, fix_port=0, http_port=0, **options)
            server = await stack.enter_async_context(Server(parse(config) if config else load(), options))
            return server, await stack.enter_async_context(client_of(server.http_port))

        yield start


def client_of(port):
    # Plain HTTP, so there are no certificates to load.
    return httpx.AsyncClient(base_url=f"http://127.0.0.1:{port}", trust_env=False, verify=False, timeout=30)
