"""Keeps account of the harness's calls, because one that nobody awaits does nothing and would pass."""

import asyncio
import inspect
import sys
import threading
from collections.abc import Callable, Coroutine
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar, cast

Kind = TypeVar("Kind", bound=type)
Function = TypeVar("Function", bound=Callable[..., Coroutine[Any, Any, Any]])

AWAITED: set[type] = set()  # the classes whose calls are awaited
BLOCKING_THREAD = "lasalle-clients"  # where the blocking harness awaits them

_CHECKS = ("expect", "wait_for")
_USE_BLOCKING = (
    "A plain `def` test cannot await: make it `async def`, or use the blocking harness, "
    'pytest_plugins = ["lasalle.testing.blocking"], whose calls need no await.'
)


@dataclass(eq=False)
class _Call:
    name: str
    where: str
    record: object  # of its exchange
    could_await: bool
    work: Coroutine[Any, Any, Any]
    started: bool = False
    task: asyncio.Task[Any] | None = None  # if it was made a task of its own

    def is_forgotten(self, closing: bool) -> bool:
        if self.task is None:
            return not self.started
        if self.task.done():
            # asyncio clears this when anyone takes the task's exception.
            return bool(getattr(self.task, "_log_traceback", False))
        # One that has been cancelled may take a few turns of the loop to end.
        return closing and self.name in _CHECKS and not self.task.cancelling()


_open: dict[_Call, None] = {}


def awaited(kind: Kind) -> Kind:
    """Tracks each public `async def` of a class, and gives the class a twin in the blocking harness."""
    AWAITED.add(kind)
    for name, member in list(vars(kind).items()):
        function = member.__func__ if isinstance(member, classmethod) else member
        if not name.startswith("_") and inspect.iscoroutinefunction(function):
            setattr(kind, name, tracked(function) if function is member else classmethod(tracked(function)))
    return kind


def tracked(function: Function) -> Function:
    async def run(made: list[_Call], arguments: Any, keywords: Any) -> Any:
        __tracebackhide__ = True
        call, task = made.pop(), asyncio.current_task()
        call.started = True
        if task is not None and task.get_coro() is call.work:
            call.task = task
            task.add_done_callback(lambda _: call.is_forgotten(False) or _open.pop(call, None))
        else:
            _open.pop(call, None)
        return await function(*arguments, **keywords)

    run.__qualname__ = function.__qualname__

    @wraps(function)
    def make(*arguments: Any, **keywords: Any) -> Coroutine[Any, Any, Any]:
        if threading.current_thread().name == BLOCKING_THREAD:
            return function(*arguments, **keywords)
        caller, made = sys._getframe(1), list[_Call]()
        where = f"{caller.f_code.co_filename}:{caller.f_lineno}"
        record = getattr(arguments[0], "_record", None) if arguments else None
        work = run(made, arguments, keywords)
        made.append(_Call(function.__name__, where, record, _can_await(), work))
        _open[made[0]] = None
        return work

    return cast(Function, make)


def _can_await() -> bool:
    with suppress(RuntimeError):
        return asyncio.get_running_loop() is not None
    return False


def forgotten(record: object = None) -> str:
    """The calls that nobody awaited, each told once: those of an exchange that is closing, or else all."""
    closing = record is not None
    calls = [call for call in list(_open) if not closing or call.record is record]
    lost = [call for call in calls if call.is_forgotten(closing)]
    for call in calls if closing else lost:
        _open.pop(call, None)
    lines = []
    for call in lost:
        outcome = "so it did and checked nothing"
        if call.task is None:
            call.work.close()
        elif call.task.done():
            outcome = f"and its task failed: {call.task.exception()}"
        else:
            call.task.cancel()  # or it would fail later, on an exchange that has closed
        lines.append(f"{call.where}: {call.name}(...) was never awaited, {outcome}")
    return "\n".join(lines[:10] + [_USE_BLOCKING] * any(not call.could_await for call in lost))
