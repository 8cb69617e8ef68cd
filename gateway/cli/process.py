"""A server as a process of its own: uvloop, signals, descriptors and the collector."""

import asyncio
import os
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import uvloop

from lasalle.gateway.cli.collector import Collector
from lasalle.gateway.server import Server
from lasalle.gateway.serving.sequencer import Stopped
from lasalle.gateway.settings.configuration import Configuration
from lasalle.gateway.settings.options import ServeOptions

_SPARE_DESCRIPTORS: Final = 1024


def serve(configuration: Configuration, options: ServeOptions, on_ready: Callable[[Server], None]) -> None:
    """Serve until SIGTERM or SIGINT. Raises `SettingsError` at the start, `Stopped` if the journal fails."""
    _allow_descriptors(configuration.limits.connections + _SPARE_DESCRIPTORS)
    server = Server(configuration, options)
    server.has_own_core = _usable_cores() > 1
    sys.setswitchinterval(0.001)  # The journal's archiver needs Python's lock a few times for each segment.
    uvloop.run(_serve(server, on_ready))


async def _serve(server: Server, on_ready: Callable[[Server], None]) -> None:
    signalled = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, signalled.set)
    collector = Collector()
    async with server:
        collector.start()
        server.controls.after_reset = collector.after_reset
        on_ready(server)
        work = (signalled.wait(), server.failed.wait(), collector.collect_when_idle(server.counters))
        tasks = [asyncio.create_task(job) for job in work]
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for task in tasks:
            task.cancel()
    if server.failed.is_set():
        raise Stopped(server.stopped)


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def _allow_descriptors(wanted: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        allowed = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
