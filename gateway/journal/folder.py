"""The data folder: one journal, its watermark, and a lock that lets one process write them."""

import fcntl
import gc
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import IO, Final

from lasalle.gateway.journal.batches import COLUMNS
from lasalle.gateway.journal.errors import JournalError
from lasalle.gateway.journal.journal import Journal
from lasalle.gateway.journal.recovery import recover
from lasalle.gateway.journal.segments import Segments
from lasalle.gateway.journal.state import State
from lasalle.gateway.journal.store import Store
from lasalle.gateway.journal.tail import remove_tail
from lasalle.gateway.journal.watermark import Watermark
from lasalle.gateway.settings.service import JournalSettings, LimitSettings

JOURNAL_FILE: Final = "journal.db"
LOCK_FILE: Final = "lock"
IN_MEMORY_MB: Final = 64

_FINISHED_ORDERS: Final = LimitSettings().finished_orders


class _LockedStore(Store):
    def __init__(self, folder: Path, syncs: bool) -> None:
        with ExitStack() as held:
            with _explained(folder):
                held.enter_context(_lock(folder))
                self._watermark = held.enter_context(closing(Watermark(folder)))
                _check_whole(folder / JOURNAL_FILE, self._watermark)
            super().__init__(folder / JOURNAL_FILE, syncs=syncs)
            self._held = held.pop_all()

    def append(self, batch: int, state: bytes, steps: bytes, traffic: bytes) -> None:
        super().append(batch, state, steps, traffic)
        self._watermark.set(batch)

    def close(self) -> None:
        super().close()
        self._held.close()


def open_journal(
    folder: Path | None, settings: JournalSettings, finished_orders: int = _FINISHED_ORDERS
) -> tuple[Journal, State]:
    """Open or make a folder's journal (with None, one in memory), and read the exchange back from it."""
    store = Store(None) if folder is None else _LockedStore(folder, settings.durability == "power")
    keep_mb = settings.retention_mb if folder else min(settings.retention_mb, IN_MEMORY_MB)
    try:
        last = store.last_batch()
        with _collector_paused():
            state, records = recover(store, last, finished_orders)
        segments = Segments(store, keep_mb << 20, settings.retention_days)
        if segments.open_from > last + 1:
            raise store.damaged(f"the batches after {last} are missing")
        if segments.open_from <= last:  # The last run's open segment: check all of it, and close it.
            blobs = (blob for column in COLUMNS for _, blob in store.blobs(column, segments.open_from, last))
            segments.seal(last, sum(map(len, blobs)), state.ports, None)
        return Journal(store, segments, state, records, settings.snapshot_every), state
    except BaseException:
        store.close()
        raise


def read_folder(folder: Path) -> Store:
    """A folder's journal, to read. An exchange may be writing it."""
    path = folder if folder.is_file() else folder / JOURNAL_FILE
    if not path.is_file():
        raise JournalError(f"there is no journal in {folder}; name the data folder that `lasalle serve` used")
    return Store(path, read_only=True)


def _check_whole(path: Path, watermark: Watermark) -> None:
    """Before the journal is opened to write, which would discard a damaged write-ahead log."""
    if not path.exists():  # Deleted, to start afresh.
        watermark.set(0)
        remove_tail(path)
    reached = watermark.get()
    found = 0
    if reached and path.stat().st_size:
        with closing(Store(path, read_only=True)) as store:
            found = store.last_batch()
    if found < reached:
        raise JournalError(
            f"{path} is damaged: it ends at batch {found}, but {reached} were stored and answered, so its "
            f"-wal file or a -tail file is lost or damaged. Restore the folder from a copy; or, to go on "
            f"without those batches and use their IDs again, delete {watermark.path}"
        )


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except (FileExistsError, NotADirectoryError):
        raise JournalError(f"{folder} is not a folder; choose another --data-dir") from None
    except OSError as error:
        raise JournalError(f"cannot use the data folder {folder}: {error.strerror}") from None


def _lock(folder: Path) -> IO[str]:
    """The kernel lets go of the lock when the process ends, however it ends."""
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as on_failure:
        file = on_failure.enter_context(open(folder / LOCK_FILE, "a+", errors="replace"))
        _claim(file, folder)
        on_failure.pop_all()
    return file


def _claim(file: IO[str], folder: Path) -> None:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.seek(0)
        raise JournalError(
            f"the data folder {folder} is in use by another Lasalle (process {file.read(20).strip()}); "
            "stop it, or choose another --data-dir"
        ) from None
    os.ftruncate(file.fileno(), 0)
    os.write(file.fileno(), b"%d\n" % os.getpid())


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A million new orders and no garbage: the cyclic collector would only scan them again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
