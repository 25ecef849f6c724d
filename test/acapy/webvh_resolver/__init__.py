"""Lets ACA-Py read the AnonCreds objects of a did:webvh on localhost. For tests: it checks no signature."""

import re

from acapy_agent.anoncreds.base import BaseAnonCredsResolver
from acapy_agent.anoncreds.models.credential_definition import CredDef, GetCredDefResult
from acapy_agent.anoncreds.models.revocation import GetRevListResult, GetRevRegDefResult, RevList, RevRegDef
from acapy_agent.anoncreds.models.schema import AnonCredsSchema, GetSchemaResult
from acapy_agent.anoncreds.models.schema_info import AnonCredsSchemaInfo
from acapy_agent.anoncreds.registry import AnonCredsRegistry
from aiohttp import ClientSession

RESOURCE = re.compile(r"did:webvh:\w+:localhost%3A(\d+)(/resources/\w+)")


async def fetch(resource_id):
    port, path = RESOURCE.fullmatch(resource_id).groups()
    async with ClientSession() as session, session.get(f"http://127.0.0.1:{port}{path}") as reply:
        return await reply.json()


async def content_of(model, resource_id):
    return model.deserialize((await fetch(resource_id))["content"])


class Resolver(BaseAnonCredsResolver):
    supported_identifiers_regex = RESOURCE

    async def setup(self, context):
        context.inject(AnonCredsRegistry).register(self)

    async def get_schema(self, profile, schema_id):
        return GetSchemaResult(await content_of(AnonCredsSchema, schema_id), schema_id, {}, {})

    async def get_schema_info_by_id(self, profile, schema_id):
        schema = await content_of(AnonCredsSchema, schema_id)
        return AnonCredsSchemaInfo(schema.issuer_id, schema.name, schema.version)

    async def get_credential_definition(self, profile, definition_id):
        return GetCredDefResult(definition_id, await content_of(CredDef, definition_id), {}, {})

    async def get_revocation_registry_definition(self, profile, registry_id):
        return GetRevRegDefResult(await content_of(RevRegDef, registry_id), registry_id, {}, {})

    async def get_revocation_list(self, profile, registry_id, timestamp_from=0, timestamp_to=None):
        links = (await fetch(registry_id))["links"]
        in_force = [link for link in links if link["timestamp"] <= (timestamp_to or float("inf"))]
        return GetRevListResult(await content_of(RevList, in_force[-1]["id"]), {}, {})


async def setup(context):
    await Resolver().setup(context)
