"""Everything that a data folder holds, for the tests that look for what must not be in it."""

from contextlib import closing

from lasalle.gateway.journal.folder import read_folder
from lasalle.gateway.journal.store import COLUMNS


def everything_in(folder):
    """Its files, and its batches as they are read back, since compression could hide a text."""
    files = [path.read_bytes() for path in folder.iterdir()]
    with closing(read_folder(folder)) as store:
        batches = store.first_batch(), store.last_batch()
        blobs = [blob for column in COLUMNS for _, blob in store.blobs(column, *batches)]
    return b"".join(files + blobs).decode("latin-1")
