"""A server as a process of its own: uvloop, signals, and the cyclic collector.

A full collection walks every resting order, which on a large book would stop the market for a
second. So the collector is left only its young generations, whose cost is bounded, and a full
collection runs only after a reset, or when memory has grown and nobody is trading.
"""

import asyncio
import gc
import os
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import uvloop

from lasalle.gateway.server import Server
from lasalle.gateway.serving.sequencer import Stopped
from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.options import ServeOptions

_NEVER: Final = 2**31 - 1
_YOUNG_OBJECTS: Final = 20_000  # More than a batch holds at once, so steady trading starts no collection.
_GROWTH: Final = 1.25
_COLLECT_EVERY_S: Final = 10
_SPARE_DESCRIPTORS: Final = 1024


def serve(configuration: Configuration, options: ServeOptions, on_ready: Callable[[Server], None]) -> None:
    """Serve until SIGTERM or SIGINT. Raises `SettingsError` at the start, `Stopped` if the journal fails."""
    _allow_descriptors(configuration.limits.connections + _SPARE_DESCRIPTORS)
    server = Server(configuration, options)
    server.has_own_core = _usable_cores() > 1
    uvloop.run(_serve(server, on_ready))


async def _serve(server: Server, on_ready: Callable[[Server], None]) -> None:
    signalled = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, signalled.set)
    gc.disable()  # Recovery makes millions of objects and no garbage.
    async with server:
        on_ready(server)
        work = (signalled.wait(), server.failed.wait(), _collect_garbage(server))
        tasks = [asyncio.create_task(job) for job in work]
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
    if server.failed.is_set():
        raise Stopped(server.stopped)


async def _collect_garbage(server: Server) -> None:
    gc.freeze()  # Later collections skip the modules, and the book that was recovered.
    gc.set_threshold(_YOUNG_OBJECTS, 1, _NEVER)
    gc.enable()
    blocks = sys.getallocatedblocks()
    while True:
        commands, resets = server.counters.commands, server.controls.resets
        await asyncio.sleep(_COLLECT_EVERY_S)
        idle = server.counters.commands == commands
        if server.controls.resets > resets or (idle and sys.getallocatedblocks() > blocks * _GROWTH):
            gc.collect()
            blocks = sys.getallocatedblocks()


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _allow_descriptors(wanted: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
