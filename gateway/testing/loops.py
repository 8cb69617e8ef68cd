"""Event loops that run in the background for as long as the process does."""

import asyncio
import threading

import uvloop

_loops: dict[str, asyncio.AbstractEventLoop] = {}
_starting = threading.Lock()


def loop_named(thread: str) -> asyncio.AbstractEventLoop:
    with _starting:
        if thread not in _loops:
            _loops[thread] = uvloop.new_event_loop()
            threading.Thread(target=_loops[thread].run_forever, name=thread, daemon=True).start()
        return _loops[thread]
