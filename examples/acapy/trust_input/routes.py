"""POST /connections/{conn_id}/trust-input, on ACA-Py's admin API."""

import asyncio

from aiohttp import web

from .aries import ConnRecord, StorageNotFoundError, authenticated
from .messages import WAITING, Query

TIMEOUT_SECONDS = 10
STATUSES = dict(zip("12345", ["not-found", "valid", "expired", "terminated", "revoked"]))


async def _question(request):
    try:
        body = await request.json()
        item = {"issuer-did": body["issuer"], "credential-id": body["credential_id"]}
    except (ValueError, KeyError, TypeError):
        raise web.HTTPBadRequest(reason="Send JSON with issuer and credential_id") from None
    # These are often copied from a credential, whose author could have written "*".
    if any(not isinstance(value, str) or "*" in value for value in item.values()):
        raise web.HTTPBadRequest(reason="issuer and credential_id must be text without *")
    if "format" in body:
        item["credential-format"] = str(body["format"])
    return item


def _answer(asked, items):
    item = items[0] if len(items) == 1 else {}
    status = STATUSES.get(str(item.get("status")))
    same_issuer = item.get("issuer-did", asked["issuer-did"]) == asked["issuer-did"]
    if not (status and same_issuer and item.get("credential-id") == asked["credential-id"]):
        raise web.HTTPBadGateway(reason="The response does not answer the question")
    return {"valid": status == "valid", "status": status, "status_date": item.get("status_date")}


@authenticated
async def ask(request):
    connection_id = request.match_info["conn_id"]
    asked = await _question(request)
    try:
        async with request["context"].profile.session() as session:
            connection = await ConnRecord.retrieve_by_id(session, connection_id)
    except StorageNotFoundError:
        raise web.HTTPNotFound(reason="No such connection") from None
    if not connection.is_ready:
        raise web.HTTPConflict(reason="The connection is not ready yet")

    query = Query(query={"trust-task": "issuance", "credentialmetadata": [asked]})
    key = (connection_id, query._id)
    WAITING[key] = asyncio.get_running_loop().create_future()
    try:
        await request["outbound_message_router"](query, connection_id=connection_id)
        items = await asyncio.wait_for(WAITING[key], TIMEOUT_SECONDS)
    except asyncio.TimeoutError:
        raise web.HTTPGatewayTimeout(reason="The registry did not answer") from None
    finally:
        del WAITING[key]
    return web.json_response(_answer(asked, items))


async def register(app):
    """Called by ACA-Py when it builds its admin API."""
    app.add_routes([web.post("/connections/{conn_id}/trust-input", ask)])
