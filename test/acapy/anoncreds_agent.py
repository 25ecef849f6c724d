"""Issuer, holder and verifier on anoncreds-rs. It answers each line of JSON with another."""

import json
import sys

import anoncreds as ac

SECRET = ac.create_link_secret()
schemas, definitions, credentials = {}, {}, {}


def request_for(restrictions):
    attribute = {"name": "email", **({"restrictions": restrictions} if restrictions else {})}
    attributes = {"requested_attributes": {"email": attribute}, "requested_predicates": {}}
    return {"name": "request", "version": "1.0", "nonce": "1234", **attributes}


def schema_for(schema_id, issuer):
    return schemas.setdefault(schema_id, ac.Schema.create("email", "1.0", issuer, ["email"]))


def issue(issuer, schema_id, definition_id):
    schema = schema_for(schema_id, issuer)
    public, private, proof = ac.CredentialDefinition.create(schema_id, schema, issuer, "tag", "CL")
    offer = ac.CredentialOffer.create(schema_id, definition_id, proof)
    request, metadata = ac.CredentialRequest.create("entropy", None, public, SECRET, "main", offer)
    credential = ac.Credential.create(public, private, offer, request, {"email": "ann@example.org"})
    definitions[definition_id] = public
    credentials[definition_id] = (credential.process(metadata, SECRET, public), issuer)


def present(definition_id, w3c=False):
    credential, issuer = credentials[definition_id]
    chosen = ac.PresentCredentials()
    chosen.add_attributes(credential.to_w3c(issuer) if w3c else credential, "email")
    if w3c:
        made = ac.W3cPresentation.create(request_for(None), chosen, SECRET, schemas, definitions)
    else:
        made = ac.Presentation.create(request_for(None), chosen, {}, SECRET, schemas, definitions)
    return made.to_dict()


def verify(presentation, restrictions=None, resolves=None):
    """`resolves` gives the other spellings under which a ledger would find a definition."""
    known = {**definitions, **{alias: definitions[real] for alias, real in (resolves or {}).items()}}
    kind = ac.Presentation if "identifiers" in presentation else ac.W3cPresentation
    try:
        return kind.load(presentation).verify(request_for(restrictions), schemas, known)
    except ac.AnoncredsError as error:
        return str(error)


for line in sys.stdin:
    name, arguments = json.loads(line)
    action = {"issue": issue, "present": present, "verify": verify}[name]
    print(json.dumps(action(*arguments)), flush=True)
