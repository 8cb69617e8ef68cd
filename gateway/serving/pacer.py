"""When the sequencer runs: commits, the engine's timers, and the journal's chores, on the loop's turns."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from lasalle.gateway.serving.sequencer import Sequencer, Stopped

# The loop's timers are good only to a millisecond, either way. Sleep to this far short of a
# deadline, then look at the clock on every turn; sockets are still served in between.
_POLL_NS: Final = 2_000_000
_LONGEST_SLEEP_S: Final = 1.0  # So that a step of the wall clock is noticed.

# Reads this close together came from one poll of the sockets, so more are likely to follow.
_SAME_POLL_NS: Final = 30_000

# Waking a sleeping core takes longer than an order does, and a client that has been answered is likely to
# send again. So the loop goes on turning for this long after a read, where it has a core to spare.
_ALERT_NS: Final = 200_000


class Pacer:
    def __init__(self, sequencer: Sequencer, on_stopped: Callable[[], None], stays_alert: bool) -> None:
        self._sequencer = sequencer
        self._on_stopped = on_stopped
        self._loop = asyncio.get_running_loop()
        self._committed_at = 0
        self._last_read = 0  # The connection's id, so that a closed one is not kept.
        self._stays_alert = stays_alert
        self._alert = False
        self._commit_due = False
        self._chores_due = False
        self._deadline = 0
        self._offset = 0
        self._alarm: asyncio.Handle | None = None
        sequencer.after_commit = self._plan
        self._plan()

    def commit(self, connection: object) -> None:
        """At once for a lone client; when many are busy, once for all of this turn's reads."""
        is_another = id(connection) != self._last_read
        self._last_read = id(connection)
        if self._commit_due:
            return
        if is_another and 0 <= self._sequencer.ports.wall - self._committed_at < _SAME_POLL_NS:
            self._commit_due = True
            self._loop.call_soon(self._commit)
        else:
            self._commit()

    def close(self) -> None:
        self._sequencer.after_commit = None
        if self._alarm is not None:
            self._alarm.cancel()

    def _commit(self) -> None:
        self._commit_due = False
        self._sequencer.commit()
        self._committed_at = time.time_ns()
        if self._stays_alert and not self._alert:
            self._keep_turning()

    def _keep_turning(self) -> None:
        self._alert = 0 <= time.time_ns() - self._committed_at < _ALERT_NS
        if self._alert:
            self._loop.call_soon(self._keep_turning)

    def _plan(self) -> None:
        sequencer = self._sequencer
        if sequencer.stopped:
            self.close()
            self._on_stopped()
            return
        if not self._chores_due and sequencer.journal.has_chores:
            self._chores_due = True
            self._loop.call_soon(self._do_chore)
        deadline = sequencer.next_deadline()
        clock = sequencer.clock
        if not clock.manual and (deadline != self._deadline or clock.offset != self._offset):
            self._deadline = deadline
            self._offset = clock.offset
            if self._alarm is not None:
                self._alarm.cancel()
            if deadline != 0:
                self._sleep(deadline - clock.now())

    def _sleep(self, remaining: int) -> None:
        if remaining <= _POLL_NS + 1_000_000:
            self._alarm = self._loop.call_soon(self._wake)
        else:
            self._alarm = self._loop.call_later(
                min((remaining - _POLL_NS) / 1e9, _LONGEST_SLEEP_S), self._wake
            )

    def _wake(self) -> None:
        remaining = self._deadline - self._sequencer.clock.now()
        if remaining > 0:
            self._sleep(remaining)
            return
        self._deadline = 0
        with suppress(Stopped):
            self._sequencer.advance()

    def _do_chore(self) -> None:
        sequencer = self._sequencer
        try:
            sequencer.settle()
            sequencer.journal.tidy(sequencer.exchange)
        except Exception as error:
            sequencer.stop(error)
            return
        self._chores_due = False
        self._plan()
