from tests.flows.conftest import _no_outside_services, chat

__all__ = ["_no_outside_services", "chat"]
