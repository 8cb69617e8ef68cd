"""The other side of a log's fills: limit orders from a port of playback's own, which face every rule."""

from collections.abc import Callable

from lasalle.engine.terms.prices import PENNY, format_price
from lasalle.gateway.fix.writer import body_of
from lasalle.gateway.playback.fix_log import Logged
from lasalle.gateway.playback.stage import HOUSE, Seat, Stage
from lasalle.gateway.playback.stories import OPEN, Standing, Story

# What names the instrument, and what a strict port requires of any order.
_COPIED = frozenset(
    (55, 65, 48, 22, 460, 167, 200, 205, 541, 201, 461, 202, 231, 21, 47, 60, 77)  # noqa: RUF005
    + (555, 654, 600, 602, 603, 607, 608, 609, 610, 611, 612, 614, 623, 624, 1358, 564)
)
_BOOK_ONLY_NO_AUCTION = "BL"
_WIDEST_TICK = 10 * PENNY


class House:
    def __init__(self, stage: Stage, listen: Callable[[], object]) -> None:
        self._stage = stage
        self._listen = listen  # has every port's replies heard
        self._open: dict[str, Standing] = {}
        self._count = 0

    def hear(self, report: Logged) -> None:
        name = report.get(11) if report.type == "8" else str(self._count)
        if (order := self._open.get(name)) is None or report.step == "leg":
            return
        order.follow(report)
        if report.type in ("3", "j"):
            order.status = "rejected"
        if order.status != OPEN:
            del self._open[name]

    def meet(self, story: Story, version: str, size: int, price: int) -> int:
        """Returns the size that traded at once, with whichever order."""
        order = self._enter(story, version, -story.side, size, price)
        if order.status == "rejected":
            story.ours.text = story.ours.text or f"the other side was refused: {order.text}"
            if price % PENNY:  # A midpoint, say. The nearest penny keeps size and status in step.
                order = self._enter(story, version, -story.side, size, _round(price, PENNY, story.side))
        return order.filled

    def narrow(self, story: Story, version: str, price: int) -> None:
        """The market that took a market order had two sides, and the width check asks for both."""
        behind = _round(price - story.side * _WIDEST_TICK, _WIDEST_TICK, -story.side)
        if behind > 0:
            self._enter(story, version, story.side, 1, behind)

    def is_waiting(self, story: Story) -> bool:
        return any(name in self._open for name in story.others)

    def withdraw(self, story: Story) -> None:
        for name in story.others:
            if (order := self._open.get(name)) is not None:
                self._stage.force_cancel(order.order_id)
                self._listen()
        story.others.clear()

    def _enter(self, story: Story, version: str, side: int, size: int, price: int) -> Standing:
        self._count += 1
        name = str(self._count)
        order = self._open[name] = Standing()
        story.others.append(name)
        terms = [(54, 1 if side > 0 else 2), (38, size), (40, 2), (44, format_price(price))]
        copied = [pair for pair in story.terms.pairs if pair[0] in _COPIED]
        body = body_of([(11, name), *terms, (9303, _BOOK_ONLY_NO_AUCTION), *copied])
        self._stage.send(Seat(version, HOUSE), "AB" if story.terms.type == "AB" else "D", body)
        self._listen()
        return order


def out_of_reach(price: int, side: int) -> int | None:
    """A price on any class's tick at which an order of that side would not meet `price`, if there is one."""
    behind = (_round(price - side * tick, tick, -side) for tick in (_WIDEST_TICK, 5 * PENNY, PENNY))
    return next((each for each in behind if each * price > 0), None)


def _round(price: int, tick: int, direction: int) -> int:
    return -direction * (-direction * price // tick) * tick
