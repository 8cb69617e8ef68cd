"""Runs real servers inside the test's process, on one background thread.

A new server takes milliseconds, so each test has its own and nothing carries over. The thread keeps it
answering while a test blocks, as a user's own synchronous FIX client will.
"""

import asyncio
from collections.abc import Coroutine, Mapping
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from lasalle.gateway.server import Server
from lasalle.gateway.settings import Configuration, ServeOptions, load, parse
from lasalle.gateway.settings.problems import validate
from lasalle.gateway.testing.loops import loop_named

Result = TypeVar("Result")


def configuration_of(config: str | Mapping[str, Any] | Path | Configuration | None) -> Configuration:
    if isinstance(config, Configuration):
        return config
    if isinstance(config, Path):
        return load(config)
    if isinstance(config, Mapping):
        return validate(Configuration, dict(config), "configuration")
    if config is not None and "=" not in config and config.lower().endswith(".toml"):
        return load(Path(config))
    return _parsed(config)


@lru_cache(maxsize=64)
def _parsed(text: str | None) -> Configuration:
    return load() if text is None else parse(text)


async def _over_there(work: Coroutine[Any, Any, Result]) -> Result:
    return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, loop_named("lasalle")))


class Embedded:
    def __init__(self, configuration: Configuration, options: Mapping[str, object], journal: bool) -> None:
        self.configuration = configuration
        self.options = validate(ServeOptions, {**options, "fix_port": 0, "http_port": 0}, "exchange")
        self.folder = TemporaryDirectory(prefix="lasalle-") if journal else None
        self._server: Server | None = None
        self._use(data_dir=self.folder and Path(self.folder.name))

    def _use(self, **options: object) -> None:
        self.options = self.options.model_copy(update=options)

    async def start(self) -> None:
        """Started again, it takes the same ports."""
        self._server = await _over_there(self._start())
        self._use(fix_port=self._server.fix_port, http_port=self._server.http_port)

    async def _start(self) -> Server:
        server = Server(self.configuration, self.options)
        await server.start()
        return server

    async def stop(self, *, crash: bool) -> None:
        """Raises whatever escaped inside the server, which a test should not pass over."""
        server, self._server = self._server, None
        if server is not None:
            await _over_there(server.crash() if crash else server.stop())
            if server.failure is not None:
                raise RuntimeError("the exchange failed") from server.failure

    def refused_logons(self) -> list[tuple[str, str]]:
        attempts = self._server.ports.logons.latest() if self._server else []
        return [(attempt.comp_id, attempt.reason) for attempt in attempts if attempt.reason]

    async def discard(self) -> None:
        try:
            await self.stop(crash=True)
        finally:
            if self.folder is not None:
                self.folder.cleanup()
