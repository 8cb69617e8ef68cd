"""`lasalle.testing` with no `await`, and its pytest plugin. docs/harness.md is the manual.

Nothing is implemented twice. Each class here stands for its namesake there, whose calls it runs on one
background event loop, so any thread may make them. The exchange has another, and trades on meanwhile.

PYTEST_DONT_REWRITE
"""

from __future__ import annotations

import asyncio
import inspect
import threading
from collections.abc import Callable, Coroutine
from functools import wraps
from typing import TYPE_CHECKING, Any, ClassVar, Concatenate, ParamSpec, Self, TypeVar, overload

from lasalle import testing
from lasalle.gateway.testing.calls import AWAITED, BLOCKING_THREAD
from lasalle.gateway.testing.loops import loop_named
from lasalle.testing import __all__ as __all__

pytest_plugins = ["lasalle.gateway.testing.plugin"]

_TWINS: dict[type, type[_Blocking]] = {}


def _outward(value: Any) -> Any:
    """A result, with each awaited object in it as its blocking twin."""
    if type(value) in _TWINS:
        twin = object.__new__(_TWINS[type(value)])
        vars(twin)["_awaited"] = value
        return vars(value).setdefault("_twin", twin)
    return _each(_outward, value)


def _inward(value: Any) -> Any:
    return value._awaited if isinstance(value, _Blocking) else _each(_inward, value)


def _each(convert: Callable[[Any], Any], value: Any) -> Any:
    if type(value) is dict:
        return {key: convert(item) for key, item in value.items()}
    return type(value)(map(convert, value)) if type(value) in (list, tuple) else value


def _blocking(function: Callable[..., Any]) -> Callable[..., Any]:
    async def run(arguments: Any, keywords: Any) -> tuple[Any, BaseException | None]:
        __tracebackhide__ = True
        try:
            result = function(*arguments, **keywords)
            return await result if inspect.isawaitable(result) else result, None
        except Exception as error:  # Through the future, asyncio's frames would bury the test's line.
            return None, error

    @wraps(function, assigned=("__name__", "__qualname__", "__doc__"))
    def call(*arguments: Any, **keywords: Any) -> Any:
        __tracebackhide__ = True
        if threading.current_thread().name == BLOCKING_THREAD:
            raise RuntimeError(
                f"{function.__name__}() would wait for ever inside on_message; hand the message to a queue"
            )
        future = asyncio.run_coroutine_threadsafe(
            run(_inward(arguments), _inward(keywords)), loop_named(BLOCKING_THREAD)
        )
        try:
            result, error = future.result()
        finally:
            future.cancel()  # after Ctrl-C, or a test's time limit
        if error is not None:
            raise error
        return _outward(result)

    return call


class _Blocking:
    _kind: ClassVar[type]
    _awaited: Any

    def __init_subclass__(cls, of: type | None = None) -> None:
        if of is None:
            return
        cls._kind, cls.__doc__, _TWINS[of] = of, of.__doc__, cls
        for name, member in inspect.getmembers(of, inspect.isroutine):
            if not name.startswith("_"):
                is_unbound = inspect.isfunction(inspect.getattr_static(of, name))
                setattr(cls, name, _blocking(member) if is_unbound else staticmethod(_blocking(member)))

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        vars(self)["_awaited"] = self._kind(*_inward(arguments), **_inward(keywords))
        self._awaited._twin = self

    def __getattr__(self, name: str) -> Any:
        found = getattr(vars(self).get("_awaited"), name)
        return _blocking(found) if inspect.ismethod(found) else _outward(found)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._awaited, name, value)

    def __repr__(self) -> str:
        return repr(self._awaited)


if TYPE_CHECKING:
    # For editors alone. A name or a call that is not listed here or below works all the same, untyped.
    from lasalle.testing import ExchangeError as ExchangeError
    from lasalle.testing import Expectation as Expectation
    from lasalle.testing import Message as Message
    from lasalle.testing import accepted as accepted
    from lasalle.testing import busted as busted
    from lasalle.testing import cancel_rejected as cancel_rejected
    from lasalle.testing import cancelled as cancelled
    from lasalle.testing import corrected as corrected
    from lasalle.testing import filled as filled
    from lasalle.testing import leg_busted as leg_busted
    from lasalle.testing import leg_corrected as leg_corrected
    from lasalle.testing import leg_filled as leg_filled
    from lasalle.testing import message as message
    from lasalle.testing import option as option
    from lasalle.testing import rejected as rejected
    from lasalle.testing import replaced as replaced
    from lasalle.testing import repriced as repriced
    from lasalle.testing import restated as restated

    # `_plain` gives a call its namesake's arguments.
    _P = ParamSpec("_P")
    _R = TypeVar("_R")
    _Awaited = Callable[Concatenate[Any, _P], Coroutine[Any, Any, _R]]
    _Plain = Callable[Concatenate[Any, _P], _R]

    @overload
    def _plain(call: _Awaited[_P, testing.Order]) -> _Plain[_P, Order]: ...
    @overload
    def _plain(call: _Awaited[_P, list[testing.Order]]) -> _Plain[_P, list[Order]]: ...
    @overload
    def _plain(call: _Awaited[_P, testing.Client]) -> _Plain[_P, Client]: ...
    @overload
    def _plain(call: _Awaited[_P, _R]) -> _Plain[_P, _R]: ...
    def _plain(call: Any) -> Any: ...
    def _maker(call: Callable[_P, Any]) -> Callable[_P, Exchange]: ...


class Order(_Blocking, of=testing.Order):
    if TYPE_CHECKING:
        id: str
        order_id: str
        expect = _plain(testing.Order.expect)
        reports = _plain(testing.Order.reports)
        fills = _plain(testing.Order.fills)
        cancel = _plain(testing.Order.cancel)
        replace = _plain(testing.Order.replace)
        status = _plain(testing.Order.status)


class Client(_Blocking, of=testing.Client):
    if TYPE_CHECKING:
        comp_id: str
        connected: bool
        buy = _plain(testing.Client.buy)
        sell = _plain(testing.Client.sell)
        order = _plain(testing.Client.order)
        mass_cancel = _plain(testing.Client.mass_cancel)
        quote = _plain(testing.Client.quote)
        mass_quote = _plain(testing.Client.mass_quote)
        cancel_quotes = _plain(testing.Client.cancel_quotes)
        cross = _plain(testing.Client.cross)
        notice = _plain(testing.Client.notice)
        respond = _plain(testing.Client.respond)
        subscribe = _plain(testing.Client.subscribe)
        send = _plain(testing.Client.send)
        expect = _plain(testing.Client.expect)
        read = _plain(testing.Client.read)
        disconnect = _plain(testing.Client.disconnect)
        reconnect = _plain(testing.Client.reconnect)


class Exchange(_Blocking, of=testing.Exchange):
    if TYPE_CHECKING:
        host: str
        fix_port: int
        http_port: int
        start = staticmethod(_maker(testing.Exchange.start))
        connect = _plain(testing.Exchange.connect)
        advance = _plain(testing.Exchange.advance)
        now = _plain(testing.Exchange.now)
        away = _plain(testing.Exchange.away)
        phase = _plain(testing.Exchange.phase)
        roll_day = _plain(testing.Exchange.roll_day)
        bids = _plain(testing.Exchange.bids)
        asks = _plain(testing.Exchange.asks)
        trades = _plain(testing.Exchange.trades)
        bust = _plain(testing.Exchange.bust)
        correct = _plain(testing.Exchange.correct)
        cancel = _plain(testing.Exchange.cancel)
        set_risk = _plain(testing.Exchange.set_risk)
        reset_risk = _plain(testing.Exchange.reset_risk)
        fault: Callable[..., None]
        wait_for = _plain(testing.Exchange.wait_for)
        reset = _plain(testing.Exchange.reset)
        restart = _plain(testing.Exchange.restart)
        http = _plain(testing.Exchange.http)
        close = _plain(testing.Exchange.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *outcome: object) -> None:
        __tracebackhide__ = True
        _blocking(self._awaited.__aexit__)(*outcome)


for _kind in AWAITED - _TWINS.keys():
    globals()[_kind.__name__] = type(_kind.__name__, (_Blocking,), {}, of=_kind)
for _name in __all__:
    globals().setdefault(_name, getattr(testing, _name))
