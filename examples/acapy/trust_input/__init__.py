"""Lets ACA-Py ask a trust registry about an issuer: Aries RFC 0781, as requestor."""

from .aries import ProtocolRegistry
from .messages import PROTOCOL


async def setup(context):
    """Called by ACA-Py when it loads the plugin."""
    context.inject(ProtocolRegistry).register_message_types(
        {f"{PROTOCOL}/response": f"{__name__}.messages.Response"}
    )
