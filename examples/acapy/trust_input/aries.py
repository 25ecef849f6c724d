"""ACA-Py's classes, from whichever package is installed: it was renamed in 1.1."""

from importlib import import_module
from importlib.util import find_spec

PACKAGE = "acapy_agent" if find_spec("acapy_agent") else "aries_cloudagent"


def _load(module, name):
    return getattr(import_module(f"{PACKAGE}.{module}"), name)


AgentMessage = _load("messaging.agent_message", "AgentMessage")
AgentMessageSchema = _load("messaging.agent_message", "AgentMessageSchema")
BaseHandler = _load("messaging.base_handler", "BaseHandler")
ConnRecord = _load("connections.models.conn_record", "ConnRecord")
ProtocolRegistry = _load("core.protocol_registry", "ProtocolRegistry")
StorageNotFoundError = _load("storage.error", "StorageNotFoundError")

if PACKAGE == "acapy_agent":
    # From 1.0 on, a route that does not ask for the admin API key is open to anyone.
    authenticated = _load("admin.decorators.auth", "tenant_authentication")
else:

    def authenticated(handler):
        """The 0.12 line checks the key for every route."""
        return handler
