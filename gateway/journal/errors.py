"""What can go wrong with a journal."""

from lasalle.gateway.settings.errors import SettingsError


class JournalError(SettingsError):
    """The journal cannot be opened, read or written. The text names the place, the cause and the remedy."""


def unknown(what: str, which: object) -> JournalError:
    """For data that passed its checksum and still makes no sense to this release."""
    return JournalError(f"the journal holds {what} {which}, which only a newer Lasalle can read; upgrade")
