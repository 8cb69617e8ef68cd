from tests.gateway.serving.conftest import lab

__all__ = ["lab"]
