from tests.gateway.journal.desk import open_desk  # noqa: F401
