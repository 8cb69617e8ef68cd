"""Everything that a data folder holds, for the tests that look for what must not be in it."""

from contextlib import closing

from lasalle.gateway.journal.batches import COLUMNS
from lasalle.gateway.journal.folder import read_folder
from lasalle.gateway.journal.store import Store


def everything_in(folder):
    """Its files, and its batches as they are read back, since compression could hide a text."""
    files = [path.read_bytes() for path in folder.iterdir()]
    with closing(read_folder(folder)) as store:
        batches = store.first_batch(), store.last_batch()
        blobs = [blob for column in COLUMNS for _, blob in store.blobs(column, *batches)]
    return b"".join(files + blobs).decode("latin-1")


def forge(folder, copy, old, new):
    """Copy a journal with other bytes in its messages, as if another release had written it."""
    with closing(read_folder(folder)) as source, closing(Store(copy / "journal.db")) as forged:
        columns = (source.blobs(column, 1, source.last_batch()) for column in COLUMNS)
        for (batch, state), (_, steps), (_, traffic) in zip(*columns, strict=True):
            if batch in source.run_starts():
                forged.add_run(batch, source.run(batch))
            forged.append(batch, state, steps, traffic.replace(old, new))
        forged.finish()
    return copy
