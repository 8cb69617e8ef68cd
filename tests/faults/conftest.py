from tests.gateway.wire.conftest import lab

__all__ = ["lab"]
