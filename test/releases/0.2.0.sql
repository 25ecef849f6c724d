BEGIN TRANSACTION;
CREATE TABLE agent_keys (id text primary key, sealed_seed text not null);
INSERT INTO "agent_keys" VALUES('identity','nAGtBYHg33npRZv6WRCzrhiazZaz43C5WWcU971kWjeGT/CQUgAZQ0GRsku1T4rRvmTS2oBBIJdyg0agD0jB5Z1yqFn0bq05');
INSERT INTO "agent_keys" VALUES('9f626327-97fe-421e-98ff-9315a48adc8b','VwLGtqMNP+PLFsvNL4eHTFpPglXjvulSUd6wyxP2rcm2tbKGe8GZVpWZjdHRxPAll9oqhORnCEzs2NlKizw7iNOlvcaWWnyU');
INSERT INTO "agent_keys" VALUES('1b51f74d-a244-4f93-8a34-f1e7b7bddf25','ZYF9z3/MaBT9oQUsfK9B3KHIiwLd9Uck50fNBLqm6ssWiLuHSTyOYKp7fBLIzR3nL66cbVRHYeL84BxAkOOIeIcFp6hKb8s5');
CREATE TABLE agent_records (
      key text primary key, type text not null, created_at bigint not null,
      value text not null, tags text not null);
INSERT INTO "agent_records" VALUES('StorageVersionRecord/STORAGE_VERSION_RECORD_ID','StorageVersionRecord',1797837498454,'{"metadata":{},"id":"STORAGE_VERSION_RECORD_ID","createdAt":"2026-12-21T07:18:18.454Z","storageVersion":"0.5","updatedAt":"2026-12-21T07:18:18.455Z"}','{}');
INSERT INTO "agent_records" VALUES('DidRecord/12bdf610-2c53-40c9-a00c-8b7403a6a1cb','DidRecord',1797837498502,'{"metadata":{},"id":"12bdf610-2c53-40c9-a00c-8b7403a6a1cb","did":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","role":"created","didDocument":{"@context":["https://www.w3.org/ns/did/v1","https://w3id.org/security/suites/jws-2020/v1","https://w3id.org/security/suites/ed25519-2018/v1"],"id":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","verificationMethod":[{"id":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","type":"JsonWebKey2020","controller":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","publicKeyJwk":{"kty":"OKP","crv":"Ed25519","x":"lT78IBmJNJjGRNPAz-CTj2CJ_axZ0Dl-_WBzWwR8__A"}},{"id":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#didcomm-key","type":"Ed25519VerificationKey2018","controller":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","publicKeyBase58":"B3bTAW44yFHCEGLbhAHLryJnjDgT1mvc9UjRQEaKrwhZ"}],"authentication":["did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#didcomm-key"],"assertionMethod":["did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#didcomm-key"],"service":[{"id":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#didcomm","serviceEndpoint":"http://registry.example/didcomm","type":"did-communication","priority":0,"recipientKeys":["did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#didcomm-key"],"routingKeys":[],"accept":["didcomm/aip1","didcomm/aip2;env=rfc19"]},{"id":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#trqp","type":"TRQP","serviceEndpoint":"http://registry.example"},{"id":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw#governance","type":"GovernanceFramework","serviceEndpoint":"http://registry.example/governance.json"}]},"createdAt":"2026-12-21T07:18:18.502Z","keys":[{"didDocumentRelativeKeyId":"#z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","kmsKeyId":"identity"},{"didDocumentRelativeKeyId":"#didcomm-key","kmsKeyId":"identity"}],"updatedAt":"2026-12-21T07:18:18.502Z"}','{"role":"created","method":"key","did":"did:key:z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","methodSpecificIdentifier":"z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","recipientKeyFingerprints":["z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw"]}');
INSERT INTO "agent_records" VALUES('OutOfBandRecord/4204fd80-276c-45bd-8efd-5d46b96efbfa','OutOfBandRecord',1797837498528,'{"metadata":{},"id":"4204fd80-276c-45bd-8efd-5d46b96efbfa","createdAt":"2026-12-21T07:18:18.528Z","outOfBandInvitation":{"@type":"https://didcomm.org/out-of-band/1.1/invitation","@id":"06bfb215-4244-42db-8953-ce63074e37b2","label":"Test Authority","accept":["didcomm/aip1","didcomm/aip2;env=rfc19"],"handshake_protocols":["https://didcomm.org/didexchange/1.1","https://didcomm.org/connections/1.0"],"services":[{"id":"#inline-0","serviceEndpoint":"http://registry.example/didcomm","type":"did-communication","recipientKeys":["did:key:z6MkjduuxD1p3hbibBchgqmxER1tHQoF1GWTZiycRLZG7CgV"],"routingKeys":[]},{"id":"#inline-1","serviceEndpoint":"ws://registry.example/didcomm","type":"did-communication","recipientKeys":["did:key:z6MkjduuxD1p3hbibBchgqmxER1tHQoF1GWTZiycRLZG7CgV"],"routingKeys":[]}]},"role":"sender","state":"await-response","autoAcceptConnection":true,"reusable":true,"invitationInlineServiceKeys":[{"kmsKeyId":"9f626327-97fe-421e-98ff-9315a48adc8b","recipientKeyFingerprint":"z6MkjduuxD1p3hbibBchgqmxER1tHQoF1GWTZiycRLZG7CgV"},{"kmsKeyId":"9f626327-97fe-421e-98ff-9315a48adc8b","recipientKeyFingerprint":"z6MkjduuxD1p3hbibBchgqmxER1tHQoF1GWTZiycRLZG7CgV"}],"updatedAt":"2026-12-21T07:18:18.528Z"}','{"recipientKeyFingerprints":["z6MkjduuxD1p3hbibBchgqmxER1tHQoF1GWTZiycRLZG7CgV","z6MkjduuxD1p3hbibBchgqmxER1tHQoF1GWTZiycRLZG7CgV"],"role":"sender","state":"await-response","invitationId":"06bfb215-4244-42db-8953-ce63074e37b2","threadId":"06bfb215-4244-42db-8953-ce63074e37b2"}');
INSERT INTO "agent_records" VALUES('DidRecord/2045ea95-cfc4-4e07-978b-471225fa791b','DidRecord',1797837503671,'{"metadata":{},"id":"2045ea95-cfc4-4e07-978b-471225fa791b","did":"did:peer:2.Vz6Mkj8JcZ1c3Rs7roSPnNzumcps71jddGQmJSPh1JXXYvGRf.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","role":"received","createdAt":"2026-12-21T07:18:23.671Z","updatedAt":"2026-12-21T07:18:23.671Z"}','{"recipientKeyFingerprints":["z6Mkj8JcZ1c3Rs7roSPnNzumcps71jddGQmJSPh1JXXYvGRf"],"role":"received","method":"peer","did":"did:peer:2.Vz6Mkj8JcZ1c3Rs7roSPnNzumcps71jddGQmJSPh1JXXYvGRf.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","methodSpecificIdentifier":"2.Vz6Mkj8JcZ1c3Rs7roSPnNzumcps71jddGQmJSPh1JXXYvGRf.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0"}');
INSERT INTO "agent_records" VALUES('ConnectionRecord/ccec40de-a125-4082-8d07-36c3e9baaae5','ConnectionRecord',1797837503699,'{"metadata":{},"connectionTypes":[],"previousDids":[],"previousTheirDids":[],"id":"ccec40de-a125-4082-8d07-36c3e9baaae5","createdAt":"2026-12-21T07:18:23.699Z","did":"did:peer:2.Vz6Mkk7i7tpCruzMgwSamry5xCy6j186nLJsv6gSoBr8dxMrc.Ez6LSmX3ckHj8pec8uZ4UpKKHpWumQxHK7JbsA7boaYRYNgRP.SeyJzIjoiaHR0cDovL3JlZ2lzdHJ5LmV4YW1wbGUvZGlkY29tbSIsInQiOiJkaWQtY29tbXVuaWNhdGlvbiIsInByaW9yaXR5IjowLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJyIjpbXX0.SeyJzIjoid3M6Ly9yZWdpc3RyeS5leGFtcGxlL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MSwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119","theirDid":"did:peer:2.Vz6Mkj8JcZ1c3Rs7roSPnNzumcps71jddGQmJSPh1JXXYvGRf.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","theirLabel":"Peer","state":"completed","role":"responder","autoAcceptConnection":true,"threadId":"23fda3b5-05c3-41a7-b329-ec4c265189d1","protocol":"https://didcomm.org/didexchange/1.x","outOfBandId":"4204fd80-276c-45bd-8efd-5d46b96efbfa","updatedAt":"2026-12-21T07:18:23.959Z"}','{"state":"completed","role":"responder","threadId":"23fda3b5-05c3-41a7-b329-ec4c265189d1","did":"did:peer:2.Vz6Mkk7i7tpCruzMgwSamry5xCy6j186nLJsv6gSoBr8dxMrc.Ez6LSmX3ckHj8pec8uZ4UpKKHpWumQxHK7JbsA7boaYRYNgRP.SeyJzIjoiaHR0cDovL3JlZ2lzdHJ5LmV4YW1wbGUvZGlkY29tbSIsInQiOiJkaWQtY29tbXVuaWNhdGlvbiIsInByaW9yaXR5IjowLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJyIjpbXX0.SeyJzIjoid3M6Ly9yZWdpc3RyeS5leGFtcGxlL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MSwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119","theirDid":"did:peer:2.Vz6Mkj8JcZ1c3Rs7roSPnNzumcps71jddGQmJSPh1JXXYvGRf.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","outOfBandId":"4204fd80-276c-45bd-8efd-5d46b96efbfa","connectionTypes":[],"previousDids":[],"previousTheirDids":[]}');
INSERT INTO "agent_records" VALUES('DidRecord/54fcbaf6-005c-4657-ab70-97e2dfa78c5c','DidRecord',1797837503822,'{"metadata":{},"id":"54fcbaf6-005c-4657-ab70-97e2dfa78c5c","did":"did:peer:2.Vz6Mkk7i7tpCruzMgwSamry5xCy6j186nLJsv6gSoBr8dxMrc.Ez6LSmX3ckHj8pec8uZ4UpKKHpWumQxHK7JbsA7boaYRYNgRP.SeyJzIjoiaHR0cDovL3JlZ2lzdHJ5LmV4YW1wbGUvZGlkY29tbSIsInQiOiJkaWQtY29tbXVuaWNhdGlvbiIsInByaW9yaXR5IjowLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJyIjpbXX0.SeyJzIjoid3M6Ly9yZWdpc3RyeS5leGFtcGxlL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MSwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119","role":"created","createdAt":"2026-12-21T07:18:23.822Z","keys":[{"didDocumentRelativeKeyId":"#key-1","kmsKeyId":"1b51f74d-a244-4f93-8a34-f1e7b7bddf25"},{"didDocumentRelativeKeyId":"#key-2","kmsKeyId":"1b51f74d-a244-4f93-8a34-f1e7b7bddf25"}],"updatedAt":"2026-12-21T07:18:23.822Z"}','{"recipientKeyFingerprints":["z6Mkk7i7tpCruzMgwSamry5xCy6j186nLJsv6gSoBr8dxMrc","z6Mkk7i7tpCruzMgwSamry5xCy6j186nLJsv6gSoBr8dxMrc"],"role":"created","method":"peer","did":"did:peer:2.Vz6Mkk7i7tpCruzMgwSamry5xCy6j186nLJsv6gSoBr8dxMrc.Ez6LSmX3ckHj8pec8uZ4UpKKHpWumQxHK7JbsA7boaYRYNgRP.SeyJzIjoiaHR0cDovL3JlZ2lzdHJ5LmV4YW1wbGUvZGlkY29tbSIsInQiOiJkaWQtY29tbXVuaWNhdGlvbiIsInByaW9yaXR5IjowLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJyIjpbXX0.SeyJzIjoid3M6Ly9yZWdpc3RyeS5leGFtcGxlL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MSwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119","methodSpecificIdentifier":"2.Vz6Mkk7i7tpCruzMgwSamry5xCy6j186nLJsv6gSoBr8dxMrc.Ez6LSmX3ckHj8pec8uZ4UpKKHpWumQxHK7JbsA7boaYRYNgRP.SeyJzIjoiaHR0cDovL3JlZ2lzdHJ5LmV4YW1wbGUvZGlkY29tbSIsInQiOiJkaWQtY29tbXVuaWNhdGlvbiIsInByaW9yaXR5IjowLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJyIjpbXX0.SeyJzIjoid3M6Ly9yZWdpc3RyeS5leGFtcGxlL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MSwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119"}');
CREATE TABLE agent_tags (
      digest text not null, record_key text not null, primary key (digest, record_key)) without rowid;
INSERT INTO "agent_tags" VALUES('LQCVM1QAjxa4VUcvqka8IL','ConnectionRecord/ccec40de-a125-4082-8d07-36c3e9baaae5');
INSERT INTO "agent_tags" VALUES('Rce2dP-HT0wC6A_t7vWyV5','ConnectionRecord/ccec40de-a125-4082-8d07-36c3e9baaae5');
INSERT INTO "agent_tags" VALUES('Vvu5aGl-Ds0oqfrqlp7V9N','ConnectionRecord/ccec40de-a125-4082-8d07-36c3e9baaae5');
INSERT INTO "agent_tags" VALUES('XR8b9pDU0MDIyqTeGY6tY0','ConnectionRecord/ccec40de-a125-4082-8d07-36c3e9baaae5');
INSERT INTO "agent_tags" VALUES('XajUjkKB6W--CAe02dVlka','ConnectionRecord/ccec40de-a125-4082-8d07-36c3e9baaae5');
INSERT INTO "agent_tags" VALUES('ZxygOieSg52GL0RUpIK0j8','ConnectionRecord/ccec40de-a125-4082-8d07-36c3e9baaae5');
INSERT INTO "agent_tags" VALUES('4KnobVuRNK7eCnLrMqALPv','DidRecord/12bdf610-2c53-40c9-a00c-8b7403a6a1cb');
INSERT INTO "agent_tags" VALUES('8ctKIhxFCBAGPZ77bIb4IN','DidRecord/12bdf610-2c53-40c9-a00c-8b7403a6a1cb');
INSERT INTO "agent_tags" VALUES('K2CuoHtHJDDIF6ond3j6Il','DidRecord/12bdf610-2c53-40c9-a00c-8b7403a6a1cb');
INSERT INTO "agent_tags" VALUES('hTtLjlggfatSXadGgbpTWv','DidRecord/12bdf610-2c53-40c9-a00c-8b7403a6a1cb');
INSERT INTO "agent_tags" VALUES('k_WVPE2FMP7fK4rg9Me06O','DidRecord/12bdf610-2c53-40c9-a00c-8b7403a6a1cb');
INSERT INTO "agent_tags" VALUES('82RJ95DKtmESkO-tgQYhDc','DidRecord/2045ea95-cfc4-4e07-978b-471225fa791b');
INSERT INTO "agent_tags" VALUES('9kdcHkeX8Rd_ofqoZbq6MN','DidRecord/2045ea95-cfc4-4e07-978b-471225fa791b');
INSERT INTO "agent_tags" VALUES('kcPhOmVO4O9zL-OP0aOUo2','DidRecord/2045ea95-cfc4-4e07-978b-471225fa791b');
INSERT INTO "agent_tags" VALUES('rhKeBT_6QjzZ4YK_mAfesj','DidRecord/2045ea95-cfc4-4e07-978b-471225fa791b');
INSERT INTO "agent_tags" VALUES('vS2Ccu8SUGv5TLbU3RHhZO','DidRecord/2045ea95-cfc4-4e07-978b-471225fa791b');
INSERT INTO "agent_tags" VALUES('82RJ95DKtmESkO-tgQYhDc','DidRecord/54fcbaf6-005c-4657-ab70-97e2dfa78c5c');
INSERT INTO "agent_tags" VALUES('Z2gZYb7VUP66td5-pb1hCv','DidRecord/54fcbaf6-005c-4657-ab70-97e2dfa78c5c');
INSERT INTO "agent_tags" VALUES('hTtLjlggfatSXadGgbpTWv','DidRecord/54fcbaf6-005c-4657-ab70-97e2dfa78c5c');
INSERT INTO "agent_tags" VALUES('p0s6JoLW2q5X775XOrMmnN','DidRecord/54fcbaf6-005c-4657-ab70-97e2dfa78c5c');
INSERT INTO "agent_tags" VALUES('w3_WlhocTAsc0kR9pIRzf7','DidRecord/54fcbaf6-005c-4657-ab70-97e2dfa78c5c');
INSERT INTO "agent_tags" VALUES('AxpaAhiD1nTmL5_JDLKP9K','OutOfBandRecord/4204fd80-276c-45bd-8efd-5d46b96efbfa');
INSERT INTO "agent_tags" VALUES('BIGgyfDKCjfRwLSTmyfVzE','OutOfBandRecord/4204fd80-276c-45bd-8efd-5d46b96efbfa');
INSERT INTO "agent_tags" VALUES('McH69WVZ08ZM_1rzTayTy0','OutOfBandRecord/4204fd80-276c-45bd-8efd-5d46b96efbfa');
INSERT INTO "agent_tags" VALUES('fbSsGYSSkuMlPDuqacna_9','OutOfBandRecord/4204fd80-276c-45bd-8efd-5d46b96efbfa');
INSERT INTO "agent_tags" VALUES('hc0RMoh74r5wGjTLJKsFeV','OutOfBandRecord/4204fd80-276c-45bd-8efd-5d46b96efbfa');
CREATE TABLE applications (
      seq integer primary key, id text not null unique, link_digest text not null unique,
      state text not null, request text not null, challenge text not null,
      created_at bigint not null, proven_at bigint, decided_at bigint, reason text);
CREATE TABLE authorizations (
      seq integer primary key, id text not null unique, issuer_seq bigint not null,
      credential_id text not null, credential_key text not null, schema_id text, schema_key text,
      format text not null, task text not null,
      changes text not null, changed_at bigint not null, changed_seq bigint not null, withdrawals text);
INSERT INTO "authorizations" VALUES(3,'01a29777-2b54-730f-98a6-32263547d7db',2,'Email','Email',NULL,NULL,'json-ld','issuance','[{"type":"granted","seq":3,"at":1577836800000,"until":1735689600000},{"type":"revoked","seq":4,"at":1640995200000},{"type":"reinstated","seq":5,"at":1672531200000}]',1797837499291,5,'[{"status":"revoked","from":1640995200000,"until":1672531200000,"seq":4}]');
INSERT INTO "authorizations" VALUES(7,'01a29777-2bbb-7058-80db-0c6356c9265d',6,'MTYqmTBoLT7KLP5RNfgK3b:3:CL:160342:default','MTYqmTBoLT7KLP5RNfgK3b:3:CL:160342:default','MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3','MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3','anoncreds','issuance','[{"type":"granted","seq":7,"at":1797837499321,"until":null}]',1797837499339,8,'[{"status":"revoked","from":1797837499339,"until":null,"seq":8,"through":"issuer"}]');
INSERT INTO "authorizations" VALUES(10,'01a29777-2beb-70be-9495-835d0decd651',6,'Despite','Despite',NULL,NULL,'jwt','issuance','[{"type":"granted","seq":10,"at":1797837499370,"until":null,"despite":1797837499370}]',1797837499370,10,'[]');
CREATE TABLE connection_use (id text primary key, is_used integer not null, seen_at bigint not null);
INSERT INTO "connection_use" VALUES('ccec40de-a125-4082-8d07-36c3e9baaae5',0,1797837503746);
CREATE TABLE deliveries (
      seq integer primary key, id text not null unique, webhook_id text not null,
      payload text not null, state text not null, failures integer not null,
      attempts text not null, due_at bigint not null);
CREATE TABLE events (
      seq integer primary key, type text not null, actor text not null,
      recorded_at bigint not null, effective_at bigint not null,
      issuer text, subject text, reason text, data text not null, hash text not null);
INSERT INTO "events" VALUES(1,'settings.indy-namespace','settings',1797837499204,1797837499204,NULL,NULL,NULL,'{"namespace":"sovrin"}','6c2b885e5ed51ceb61ef1eb217ae1928b979fa49bce80101b2dedfcbb9ccad44');
INSERT INTO "events" VALUES(2,'issuer.added','admin',1797837499204,1797837499204,'did:example:acme',NULL,NULL,'{"name":"did:example:acme","website":null,"email":null,"aliases":["did:example:alias"]}','02daf79c56d23adc90e20c2db6369c809af409c41825a0dd7810cac733492af8');
INSERT INTO "events" VALUES(3,'authorization.granted','admin',1797837499204,1577836800000,'did:example:acme','01a29777-2b54-730f-98a6-32263547d7db',NULL,'{"credentialId":"Email","schemaId":null,"format":"json-ld","task":"issuance","validUntil":"2025-01-01T00:00:00.000Z"}','dd15348a7e6a05d19d7ae7b48d81a8152aa1312feece57a650652d49584b398f');
INSERT INTO "events" VALUES(4,'authorization.revoked','admin',1797837499274,1640995200000,'did:example:acme','01a29777-2b54-730f-98a6-32263547d7db','A test','{}','b852c2f67098d279237694ece691fcc2139a7bda3036b76d6a9ba011f80a43d9');
INSERT INTO "events" VALUES(5,'authorization.reinstated','admin',1797837499291,1672531200000,'did:example:acme','01a29777-2b54-730f-98a6-32263547d7db',NULL,'{}','6099fbdb4a325788e0aa47f4cc93d85162586dac1678e306e31c8318c790224f');
INSERT INTO "events" VALUES(6,'issuer.added','admin',1797837499321,1797837499321,'MTYqmTBoLT7KLP5RNfgK3b',NULL,NULL,'{"name":"MTYqmTBoLT7KLP5RNfgK3b","website":null,"email":null,"aliases":[]}','c9ba4c6b9a5a126e7b975935c3318942a63606c6c4daddb3cb1c63208360ac15');
INSERT INTO "events" VALUES(7,'authorization.granted','admin',1797837499321,1797837499321,'MTYqmTBoLT7KLP5RNfgK3b','01a29777-2bbb-7058-80db-0c6356c9265d',NULL,'{"credentialId":"MTYqmTBoLT7KLP5RNfgK3b:3:CL:160342:default","schemaId":"MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3","format":"anoncreds","task":"issuance","validUntil":null}','d3e5b47112c70c74af0f63d7df822fcb6307207b54619c85233ab6b73efa1e46');
INSERT INTO "events" VALUES(8,'issuer.revoked','admin',1797837499339,1797837499339,'MTYqmTBoLT7KLP5RNfgK3b',NULL,NULL,'{}','a3c9dc42693f4a59b1ebfdf444658b52b3221f10879d455cf0ea22f1602ca0c5');
INSERT INTO "events" VALUES(9,'authorization.revoked','admin',1797837499339,1797837499339,'MTYqmTBoLT7KLP5RNfgK3b','01a29777-2bbb-7058-80db-0c6356c9265d',NULL,'{"through":"issuer"}','52114f20afb93da75f52e5edf8a6acb9ad24a108c90264fdf195a0fe9885f25e');
INSERT INTO "events" VALUES(10,'authorization.granted','admin',1797837499370,1797837499370,'MTYqmTBoLT7KLP5RNfgK3b','01a29777-2beb-70be-9495-835d0decd651',NULL,'{"credentialId":"Despite","schemaId":null,"format":"jwt","task":"issuance","validUntil":null,"despite":"withdrawal"}','fbd6d876fa5ef2f7c08e2287c42d512c50d0b50553a03787f0ed2fcbef357951');
INSERT INTO "events" VALUES(11,'issuer.added','admin',1797837499402,1797837499402,'did:example:mistake',NULL,NULL,'{"name":"did:example:mistake","website":null,"email":null,"aliases":[]}','e09218542f303c9b60088bc15c40afda28d4d1ad6ea7400f3b7c059f4f94a53c');
INSERT INTO "events" VALUES(12,'authorization.granted','admin',1797837499402,1797837499402,'did:example:mistake','01a29777-2c0c-748c-889a-3d94731299f6',NULL,'{"credentialId":"Email","schemaId":null,"format":"json-ld","task":"issuance","validUntil":null}','ef3c4fb7eaa7699bd5b2c9d1593e6f49b98729ef1f6041c50ea7198e56480e81');
INSERT INTO "events" VALUES(13,'authorization.voided','admin',1797837499428,1797837499428,'did:example:mistake','01a29777-2c0c-748c-889a-3d94731299f6','A typo','{}','d71e8952be146424c8a06f4647f846f9686540112d377250340b46e9ef004e0d');
INSERT INTO "events" VALUES(14,'recognition.granted','admin',1797837499440,1797837499440,NULL,'01a29777-2c31-7172-9b07-670fe5d05035',NULL,'{"entityId":"did:example:other","action":"govern","resource":"Email","validUntil":null}','a0cb219a226cea166744c1c86fa0056a77e215520885bc856723593f7cea1231');
INSERT INTO "events" VALUES(15,'token.created','admin',1797837499528,1797837499528,NULL,'2a6d32ad-a240-4f3b-ba96-d78182541f89',NULL,'{"name":"auditor","role":"reader","expiresAt":null}','ba8d6c621c51bb840d827d504a271823b37ece0907b8db4c8b20ad850efae41a');
INSERT INTO "events" VALUES(16,'sessions.ended','admin',1797837499821,1797837499821,NULL,NULL,NULL,'{}','9960a18cad022e70576b0a499c32be8b4217efa0a0a165131695c7bb95636927');
INSERT INTO "events" VALUES(17,'sessions.ended','admin',1797837499832,1797837499832,NULL,NULL,NULL,'{}','51c1aaf79a474dafa22a3ac6e806ac60f62ba75d02660ebc7ba9bf340c8f1d03');
INSERT INTO "events" VALUES(18,'sessions.ended','admin',1797837499870,1797837499870,NULL,NULL,NULL,'{}','5f38577d4749d2d1d43a72ec64b3357f9a6069f82ce84721a9e6a114d2e17695');
INSERT INTO "events" VALUES(19,'sessions.ended','admin',1797837499894,1797837499894,NULL,NULL,NULL,'{}','f25b6609be5da589d8c94c873a0d8aa9e68c1b931f31a285dbae5bf273c0b5f4');
INSERT INTO "events" VALUES(20,'sessions.ended','admin',1797837499914,1797837499914,NULL,NULL,NULL,'{}','f3ca40916dd82b31f4c73111f208c1b8256357b0177e168924ac79e0998adec4');
INSERT INTO "events" VALUES(21,'sessions.ended','admin',1797837499928,1797837499928,NULL,NULL,NULL,'{}','fa2f0086060485a14eb5202505c0b62248d7e231a1d6fe3601fb9ca9f6334069');
INSERT INTO "events" VALUES(22,'sessions.ended','admin',1797837499954,1797837499954,NULL,NULL,NULL,'{}','a959327359ca6c28f01dc6944cb14137ab5c57cab0b9f4ed13a3ea543370995c');
INSERT INTO "events" VALUES(23,'sessions.ended','admin',1797837499969,1797837499969,NULL,NULL,NULL,'{}','e83d2a3fed322c74708a27ab64a616d5d6dacba2b8cbeb65ed6b1c77e3b2ac16');
INSERT INTO "events" VALUES(24,'sessions.ended','admin',1797837499974,1797837499974,NULL,NULL,NULL,'{}','88ded4a89fbe3f474a7718458e36c568d608cabbba6ce43ab82fceea49d869f1');
INSERT INTO "events" VALUES(25,'sessions.ended','admin',1797837499979,1797837499979,NULL,NULL,NULL,'{}','a6f0b6c5c503f250fd557e14b8bc26539d650e6d37dee4bad52fbb00d14d8117');
INSERT INTO "events" VALUES(26,'sessions.ended','admin',1797837499988,1797837499988,NULL,NULL,NULL,'{}','58461e77dd072ad8347c52dae05bb562471b0fb0eb63ee3a565e5ea4f76d7bb9');
INSERT INTO "events" VALUES(27,'sessions.ended','admin',1797837499999,1797837499999,NULL,NULL,NULL,'{}','f6d9c0860094916754203c6b1b5d9c2dc730583da8d55a1365a5b4e89ec3880b');
INSERT INTO "events" VALUES(28,'sessions.ended','admin',1797837500016,1797837500016,NULL,NULL,NULL,'{}','1a67a39d89319866755688325139f92ed4b190f3eba5063cc16c300c3541fe8b');
INSERT INTO "events" VALUES(29,'sessions.ended','admin',1797837500026,1797837500026,NULL,NULL,NULL,'{}','508cc4750ba020ad174a97490b142f0e7e97957bffb533d0c7f6b876cdacf897');
INSERT INTO "events" VALUES(30,'sessions.ended','admin',1797837500033,1797837500033,NULL,NULL,NULL,'{}','73003d6777d1ae216a819d56c02a25d79cc0792ac22ca96e8d96922562e85b62');
INSERT INTO "events" VALUES(31,'sessions.ended','admin',1797837500050,1797837500050,NULL,NULL,NULL,'{}','28dcc4436ab317d82a96f2d3f9a016ccfaf8a6b57611fd42635cb9f1493b59bc');
INSERT INTO "events" VALUES(32,'sessions.ended','admin',1797837500053,1797837500053,NULL,NULL,NULL,'{}','56900ad791a2035dcae700153236f66d5ebfcaa89d2e3f15a1334b3ba4386775');
INSERT INTO "events" VALUES(33,'sessions.ended','admin',1797837500058,1797837500058,NULL,NULL,NULL,'{}','1867550d456be245e37070547e19d5f0fc73a6e79461eb12095ec3b90817dca9');
INSERT INTO "events" VALUES(34,'sessions.ended','admin',1797837500063,1797837500063,NULL,NULL,NULL,'{}','3e8c8492cd017ee9145c0947609c9fd0460317e2f0d2625d1106f58fd9e25537');
INSERT INTO "events" VALUES(35,'sessions.ended','admin',1797837500077,1797837500077,NULL,NULL,NULL,'{}','04cb0cd8df39b1f11bf0e586abcdbf6337169ba059276ba152c93c9b8a498049');
INSERT INTO "events" VALUES(36,'sessions.ended','admin',1797837500092,1797837500092,NULL,NULL,NULL,'{}','44dc491ae878932db6b162427c1f3539e2d9b4b4b44bf7ef7c75fa0d53ce7906');
INSERT INTO "events" VALUES(37,'sessions.ended','admin',1797837500130,1797837500130,NULL,NULL,NULL,'{}','5ff8387d1c6160c54e3b5faf56e347e97735fba248c8767cd3097ecadc06354a');
INSERT INTO "events" VALUES(38,'sessions.ended','admin',1797837500155,1797837500155,NULL,NULL,NULL,'{}','adfc642bb7cd7222dc73cb2f0e22b99aad2fe4cb3c571cbd75bd3d431dd30fe2');
INSERT INTO "events" VALUES(39,'sessions.ended','admin',1797837500168,1797837500168,NULL,NULL,NULL,'{}','887bb62932c25640a03609f4fe7936ff1f1c02c91db2b65722757772e2ae6033');
INSERT INTO "events" VALUES(40,'sessions.ended','admin',1797837500186,1797837500186,NULL,NULL,NULL,'{}','1c37bcc90446dcefad39f9f8ad4d17050e67a7a1106b4daadb4e92e5d30bf5ba');
INSERT INTO "events" VALUES(41,'sessions.ended','admin',1797837500191,1797837500191,NULL,NULL,NULL,'{}','0fb29c0ec65fe340e01c40525aa0f69b864780b4f351d4af3cd0f87cbab2b7a9');
INSERT INTO "events" VALUES(42,'sessions.ended','admin',1797837500203,1797837500203,NULL,NULL,NULL,'{}','1d019e6073694d59782dfb860f2985165fdfca32ba79ea718a9934d4b530fec0');
INSERT INTO "events" VALUES(43,'sessions.ended','admin',1797837500226,1797837500226,NULL,NULL,NULL,'{}','87e0bcbe5947cc3a06e704b31f96ba0a7710e23eeb057aa31b953709ae1d381c');
INSERT INTO "events" VALUES(44,'sessions.ended','admin',1797837500240,1797837500240,NULL,NULL,NULL,'{}','1735a164ad120533147f6b0e5ebc99267c96c7cae29cd25e79ad78910a8ccf70');
INSERT INTO "events" VALUES(45,'sessions.ended','admin',1797837500276,1797837500276,NULL,NULL,NULL,'{}','169361ceb2e17165e357151f53cf8f98d5e60cab183b30fff16c84144d978ddf');
INSERT INTO "events" VALUES(46,'sessions.ended','admin',1797837500282,1797837500282,NULL,NULL,NULL,'{}','c33d1b4f93079a9731207333b39ada3e08233a37eb287c2abf1b70b4134eb283');
INSERT INTO "events" VALUES(47,'sessions.ended','admin',1797837500302,1797837500302,NULL,NULL,NULL,'{}','96b6eb4e0408fa512fb7657c1e5c61ae98f180ca4ecb9bfa3001bdde29b15355');
INSERT INTO "events" VALUES(48,'sessions.ended','admin',1797837500321,1797837500321,NULL,NULL,NULL,'{}','461cb5f91ba63752ba12eb4dc97784863f9c89e7af10ffba76c0124e1e1c3ce4');
INSERT INTO "events" VALUES(49,'sessions.ended','admin',1797837500327,1797837500327,NULL,NULL,NULL,'{}','34301661201bf058133901ff541d97bf27ba0763707dc83d949ede25f3c06024');
INSERT INTO "events" VALUES(50,'sessions.ended','admin',1797837500340,1797837500340,NULL,NULL,NULL,'{}','1dcd87f797c5afa3b0e26576d9dd15de2b426f5f79c44b40479dc21738f4c657');
INSERT INTO "events" VALUES(51,'sessions.ended','admin',1797837500351,1797837500351,NULL,NULL,NULL,'{}','2c82e7d1ce7cf901d1b3d3a52614720eede6bab676c2068c325c0204f1d8375e');
INSERT INTO "events" VALUES(52,'sessions.ended','admin',1797837500363,1797837500363,NULL,NULL,NULL,'{}','d6b3e62a9730e78f50c4e7bbcd45302141e7253ede2dad8435ec0ca17ec16244');
INSERT INTO "events" VALUES(53,'sessions.ended','admin',1797837500381,1797837500381,NULL,NULL,NULL,'{}','b26497a800a23b482851657512c8bd0ece997b5bb30516c3a7d43155d7aae1d4');
INSERT INTO "events" VALUES(54,'sessions.ended','admin',1797837500407,1797837500407,NULL,NULL,NULL,'{}','41d3001d8925e2d1c85157b682c1d34b8f1ac3237f70b710f1ddc3d9eebd938f');
INSERT INTO "events" VALUES(55,'sessions.ended','admin',1797837500430,1797837500430,NULL,NULL,NULL,'{}','42be1f6dad5136ae086d2f217b1fdf753fb1f834811c7f25e7408f2469a5271b');
INSERT INTO "events" VALUES(56,'sessions.ended','admin',1797837500438,1797837500438,NULL,NULL,NULL,'{}','000531a4815e47424536d0c8e3d7751f131d03cf519f0b756175a6cd7743ae74');
INSERT INTO "events" VALUES(57,'sessions.ended','admin',1797837500446,1797837500446,NULL,NULL,NULL,'{}','bebc4ba63680032fd665dfa29231dc3392c50a5a0e6f66b54f3448bdd412303f');
INSERT INTO "events" VALUES(58,'sessions.ended','admin',1797837500451,1797837500451,NULL,NULL,NULL,'{}','2da2fd212d870f528210adb6e6b146b9544c84e038c5f8de9605fdd8bc10fbc3');
INSERT INTO "events" VALUES(59,'sessions.ended','admin',1797837500455,1797837500455,NULL,NULL,NULL,'{}','90d0fa659eea09842e64ec1a28be4329f3f1923dec571aff56cac6eb130d66b1');
INSERT INTO "events" VALUES(60,'sessions.ended','admin',1797837500463,1797837500463,NULL,NULL,NULL,'{}','80530c7d534d50528a8b524a78034a59b91f17a246957e26bf262b8b70b9c6a6');
INSERT INTO "events" VALUES(61,'sessions.ended','admin',1797837500475,1797837500475,NULL,NULL,NULL,'{}','ea9b12eb8a998166969e1621ef789ead4025195507130a492df2b0c1d6429155');
INSERT INTO "events" VALUES(62,'sessions.ended','admin',1797837500480,1797837500480,NULL,NULL,NULL,'{}','ee6d471d29db282f6a5c9eb4f8583975462992cc4ab06f613f02b53e8f68a1ee');
INSERT INTO "events" VALUES(63,'sessions.ended','admin',1797837500496,1797837500496,NULL,NULL,NULL,'{}','ab4e9509bb64c5e7450a1ccf4f015c494fa6b47f05953412e479085a8cd6ba61');
INSERT INTO "events" VALUES(64,'sessions.ended','admin',1797837500507,1797837500507,NULL,NULL,NULL,'{}','44d4ed16b32eff45ff3d02a0a876d0161209e6ff9e2f4633018a3e9b0b76603e');
INSERT INTO "events" VALUES(65,'sessions.ended','admin',1797837500522,1797837500522,NULL,NULL,NULL,'{}','26a2c77949aa2c659818d8cbd01434fc79b555eb55dc4e04c4dd160c99cc65d5');
INSERT INTO "events" VALUES(66,'sessions.ended','admin',1797837500543,1797837500543,NULL,NULL,NULL,'{}','cd1646326781b3785813805f5a8cae4ca0411715676ef65067ce5d24330ba3f2');
INSERT INTO "events" VALUES(67,'sessions.ended','admin',1797837500560,1797837500560,NULL,NULL,NULL,'{}','208380a410b90e417bea3f852f67cc18f76a3c9f5200af66aecca372db5d4d2a');
INSERT INTO "events" VALUES(68,'sessions.ended','admin',1797837500577,1797837500577,NULL,NULL,NULL,'{}','129f96203b756ce1e8d1836a7600d51c24e2c4eb2c6f0c092a296106bd6cad64');
INSERT INTO "events" VALUES(69,'sessions.ended','admin',1797837500588,1797837500588,NULL,NULL,NULL,'{}','385923b695a91b0e12c4d87cb24f7594ba2c077f9ff7150271ff027cf867104e');
INSERT INTO "events" VALUES(70,'sessions.ended','admin',1797837500662,1797837500662,NULL,NULL,NULL,'{}','b0748ab58c6531f9bb37a364d56924f723fe332e8c64c1f0875b4a2301c139c8');
INSERT INTO "events" VALUES(71,'sessions.ended','admin',1797837500672,1797837500672,NULL,NULL,NULL,'{}','c3a1c0ba953f95258ddccefcaea9210b90c8d571e49e8903c1217e5a584a4c3a');
INSERT INTO "events" VALUES(72,'sessions.ended','admin',1797837500681,1797837500681,NULL,NULL,NULL,'{}','71865a2a6457412132616f5077fa20caac8c6928fede4245f7bf70d25983674c');
INSERT INTO "events" VALUES(73,'sessions.ended','admin',1797837500690,1797837500690,NULL,NULL,NULL,'{}','35a53a8765ea551760369ce85dd5b93dd0666db1fe0d1da18bd27a172f7d046d');
INSERT INTO "events" VALUES(74,'sessions.ended','admin',1797837500705,1797837500705,NULL,NULL,NULL,'{}','a705974f2e13247caa0485cbc3312c4234e9f2b8dcad1c65537f6c3e598e3354');
INSERT INTO "events" VALUES(75,'sessions.ended','admin',1797837500730,1797837500730,NULL,NULL,NULL,'{}','bf4d6037db7117e50424d42611bc758672f0f1afdf9c33dd2debda5bbe31e4f9');
INSERT INTO "events" VALUES(76,'sessions.ended','admin',1797837500759,1797837500759,NULL,NULL,NULL,'{}','a1c97a4338f9a24d1fcb6a8bcdf902031cc3583215f53b3213cdd717a9bfdebb');
INSERT INTO "events" VALUES(77,'sessions.ended','admin',1797837500789,1797837500789,NULL,NULL,NULL,'{}','f9319c8116b900da801f31ef340c6f801efc14bf426a48c767964a145721e04e');
INSERT INTO "events" VALUES(78,'sessions.ended','admin',1797837500809,1797837500809,NULL,NULL,NULL,'{}','69538d20444ac93639579eb49789fe1899e7467c75154907d780e324472b02a8');
INSERT INTO "events" VALUES(79,'sessions.ended','admin',1797837500825,1797837500825,NULL,NULL,NULL,'{}','13e69cb6684a0227db14bbeb4b57e48f95c05a52f61c02d6459ee8c79fea1e5a');
INSERT INTO "events" VALUES(80,'sessions.ended','admin',1797837500846,1797837500846,NULL,NULL,NULL,'{}','ea881ea9db59dfd49940b0a6a0a8204cd13ecb0a99b21297dfa97234b5e78786');
INSERT INTO "events" VALUES(81,'sessions.ended','admin',1797837500863,1797837500863,NULL,NULL,NULL,'{}','8b964912ab8dc0bac5ec4185d59f0dfc7d20b1f1511768bf2588e54b90602f8b');
INSERT INTO "events" VALUES(82,'sessions.ended','admin',1797837500871,1797837500871,NULL,NULL,NULL,'{}','0f25bd3dec0df8db037e63edb7ea03c1b4fff102d3c0c87a06f7be67d39226ae');
INSERT INTO "events" VALUES(83,'sessions.ended','admin',1797837500887,1797837500887,NULL,NULL,NULL,'{}','c3984a13603f31705996de30650ef0154f59533723c6cab163ed16d0d99c201f');
INSERT INTO "events" VALUES(84,'sessions.ended','admin',1797837500891,1797837500891,NULL,NULL,NULL,'{}','6a9563b829677428041ae6cd468598cec312565f82f1aca8048315c54e10ae5b');
INSERT INTO "events" VALUES(85,'sessions.ended','admin',1797837500900,1797837500900,NULL,NULL,NULL,'{}','74158dd76cc1d1b53a25e8cfcaf0a2ab873aed86113846ca4334e7d973f909c9');
INSERT INTO "events" VALUES(86,'sessions.ended','admin',1797837500905,1797837500905,NULL,NULL,NULL,'{}','93c768dea69793a3f1530b8e4380c7c3e3a9d02393039a6196d787dabc7190d5');
INSERT INTO "events" VALUES(87,'sessions.ended','admin',1797837500911,1797837500911,NULL,NULL,NULL,'{}','c0fa70f380638a8bfe96c3b354922cd3321ed02ec7c89f99e8156dd9d5f58820');
INSERT INTO "events" VALUES(88,'sessions.ended','admin',1797837500924,1797837500924,NULL,NULL,NULL,'{}','86152fe82a107a7325f65b1431c638c2449c4a738614874360726bdeaceda419');
INSERT INTO "events" VALUES(89,'sessions.ended','admin',1797837500950,1797837500950,NULL,NULL,NULL,'{}','a9d9157eaa1538b1c36f0a742cc431a77e0bc8aaf526c9c95116333513c3bd5f');
INSERT INTO "events" VALUES(90,'sessions.ended','admin',1797837500968,1797837500968,NULL,NULL,NULL,'{}','c512a24d04c50fe9046103b9e617901fcdbe19b7b3f26ff3710157276d24de0c');
INSERT INTO "events" VALUES(91,'sessions.ended','admin',1797837500989,1797837500989,NULL,NULL,NULL,'{}','0a7858c8e8d37d7b7900a6f62de2a586a7b9c5c13a9662f6fda489fcbc25c61d');
INSERT INTO "events" VALUES(92,'sessions.ended','admin',1797837501015,1797837501015,NULL,NULL,NULL,'{}','f888f8c8fd48f08c28e2d7bd599e0108216a1467a583619caf4168eba747d7a1');
INSERT INTO "events" VALUES(93,'sessions.ended','admin',1797837501030,1797837501030,NULL,NULL,NULL,'{}','078c23291588418d6d49f0d6e6f075b7807a8ea818978307618f929b54e95069');
INSERT INTO "events" VALUES(94,'sessions.ended','admin',1797837501038,1797837501038,NULL,NULL,NULL,'{}','73ebfbf3be3e0335d9ff688569aa1d5db675b08509f9abbb799b7de7ee1fdfc2');
INSERT INTO "events" VALUES(95,'sessions.ended','admin',1797837501058,1797837501058,NULL,NULL,NULL,'{}','601656289e434648342400dc48e0751e0a3ced4c2639beca29eb6d1843ab8788');
INSERT INTO "events" VALUES(96,'sessions.ended','admin',1797837501064,1797837501064,NULL,NULL,NULL,'{}','74ee1a26b93ab9af408ce8dcc1e82926b4f033277388777c812d77ac4478f87d');
INSERT INTO "events" VALUES(97,'sessions.ended','admin',1797837501070,1797837501070,NULL,NULL,NULL,'{}','1f24963857d4edf4d7c08b5125ea9b0c38e9232e0024fbf0e570c7c61602eb8e');
INSERT INTO "events" VALUES(98,'sessions.ended','admin',1797837501081,1797837501081,NULL,NULL,NULL,'{}','fc19bfeed128fc7837486eac04a6e74a1c5446ed2760ae0f9e67127aba848226');
INSERT INTO "events" VALUES(99,'sessions.ended','admin',1797837501136,1797837501136,NULL,NULL,NULL,'{}','fc05bd6ed4a64ee4ce83f40edba1bf5c6fc43e72528e3de849625d63c6a7c9b4');
INSERT INTO "events" VALUES(100,'sessions.ended','admin',1797837501157,1797837501157,NULL,NULL,NULL,'{}','b7ec6f750a4b4961a68888c1bf3373d681b33e48c4366ba029521dac13727391');
INSERT INTO "events" VALUES(101,'sessions.ended','admin',1797837501186,1797837501186,NULL,NULL,NULL,'{}','7844beaedb29bd77305e2523136276f2ee085be2d695f1c1cbe45086751de6cb');
INSERT INTO "events" VALUES(102,'sessions.ended','admin',1797837501208,1797837501208,NULL,NULL,NULL,'{}','51596533a9d4b5492f45b7d38fac56da8215cc0eeaecdf505eba973e42be5013');
INSERT INTO "events" VALUES(103,'sessions.ended','admin',1797837501215,1797837501215,NULL,NULL,NULL,'{}','933b0d68c8e6b3bd3df1b932884d19d059d57545853934dfc27665659f7b4f13');
INSERT INTO "events" VALUES(104,'sessions.ended','admin',1797837501223,1797837501223,NULL,NULL,NULL,'{}','29b679e7ef7c44651ea11e1e36c4cbccd42e0b9ec6e4d7cc6073a455f1184d95');
INSERT INTO "events" VALUES(105,'sessions.ended','admin',1797837501231,1797837501231,NULL,NULL,NULL,'{}','d6ffdb1490f6d5c7e3ce2d885e7bc434c3d75d5203343c69b3049b5142cfef20');
INSERT INTO "events" VALUES(106,'sessions.ended','admin',1797837501240,1797837501240,NULL,NULL,NULL,'{}','0d0f0810638ec051de36414016f75dd92cfd6a23de3474008a0be0dd4ff66927');
INSERT INTO "events" VALUES(107,'sessions.ended','admin',1797837501247,1797837501247,NULL,NULL,NULL,'{}','8a44fd4ba1c5c0906301401e938818f8eafc691b295a14ff8abebcab48cecabb');
INSERT INTO "events" VALUES(108,'sessions.ended','admin',1797837501256,1797837501256,NULL,NULL,NULL,'{}','96fd119b725cca2867e5c0a06a6dfe4574c9cf0447adda17144ceb1c0da8099b');
INSERT INTO "events" VALUES(109,'sessions.ended','admin',1797837501263,1797837501263,NULL,NULL,NULL,'{}','f9a37da5929f814cb12a211b21e76de6e1351f481eec81e51efa978955ec72e1');
INSERT INTO "events" VALUES(110,'sessions.ended','admin',1797837501266,1797837501266,NULL,NULL,NULL,'{}','ea57e5423a499dae03d90400a9be75c8aebb9d0d583bdbaefc27214d7b2edf7e');
INSERT INTO "events" VALUES(111,'sessions.ended','admin',1797837501279,1797837501279,NULL,NULL,NULL,'{}','d82be86df2f9ec71ab31482be5b9d56c4306b6afef59de7553d1aaee2a4e8741');
INSERT INTO "events" VALUES(112,'sessions.ended','admin',1797837501287,1797837501287,NULL,NULL,NULL,'{}','c832babf8718d3447a8cb7cd710bdd384bcd1f67b221d1b1d910dbf6032dca06');
INSERT INTO "events" VALUES(113,'sessions.ended','admin',1797837501299,1797837501299,NULL,NULL,NULL,'{}','f1dd7c3508e8b7267a3a9fc7058b1c02d0dcff3c99ee38251a1e65a75d08d893');
INSERT INTO "events" VALUES(114,'sessions.ended','admin',1797837501306,1797837501306,NULL,NULL,NULL,'{}','480dea06d464ebebf34529d29e45adf170a99cb02a96c83b7c07a77ed2f72923');
INSERT INTO "events" VALUES(115,'sessions.ended','admin',1797837501356,1797837501356,NULL,NULL,NULL,'{}','21657ccd23f55240d0c97bc1ac0e7b8e11810842b0707e384c78de6703ca8a06');
INSERT INTO "events" VALUES(116,'sessions.ended','admin',1797837501402,1797837501402,NULL,NULL,NULL,'{}','560bec9a68112780f99942ec0a827c113d3ec24d1533a4217a8fcf9e0adff4e2');
INSERT INTO "events" VALUES(117,'sessions.ended','admin',1797837501411,1797837501411,NULL,NULL,NULL,'{}','c7d30d0aeb36347e5a4720e73a22afb8cffecc9a306adf6779e72a7cefcf1e6c');
INSERT INTO "events" VALUES(118,'sessions.ended','admin',1797837501419,1797837501419,NULL,NULL,NULL,'{}','5f08bc147e272e9266d96139e07faac07cdefff7543edc6ec0981feef3d106e8');
INSERT INTO "events" VALUES(119,'sessions.ended','admin',1797837501424,1797837501424,NULL,NULL,NULL,'{}','de92eafc0dbef7de404a85cff51d110c0f373b6fee33d9cac9b03621d225f88f');
INSERT INTO "events" VALUES(120,'sessions.ended','admin',1797837501431,1797837501431,NULL,NULL,NULL,'{}','21959b6d13ab4e15cf0519dcfd62ddac58668405718a536a1e2165c203fe8ca8');
INSERT INTO "events" VALUES(121,'sessions.ended','admin',1797837501440,1797837501440,NULL,NULL,NULL,'{}','bb9f9c0026769a47face5a2d6518e3c31e04f6b4f5bfd965484594ff62dc9e68');
INSERT INTO "events" VALUES(122,'sessions.ended','admin',1797837501455,1797837501455,NULL,NULL,NULL,'{}','84e8ad8c489a6c7e8725c05c457720d5f5247c7b623308f40ff33c3369f37873');
INSERT INTO "events" VALUES(123,'sessions.ended','admin',1797837501463,1797837501463,NULL,NULL,NULL,'{}','a2190582ed866769c4224bba1a69a09d2fc9044d06c01289d900aaec75266c1e');
INSERT INTO "events" VALUES(124,'sessions.ended','admin',1797837501467,1797837501467,NULL,NULL,NULL,'{}','dc1e0677fd53618f36c1fa6df9fe7c0fdab77e3ceed809af7ac465c0b5947864');
INSERT INTO "events" VALUES(125,'sessions.ended','admin',1797837501475,1797837501475,NULL,NULL,NULL,'{}','6c1a880f2e22c8d7d0432554288ba07b7ab27d189d918cd5685a1f991e08243c');
INSERT INTO "events" VALUES(126,'sessions.ended','admin',1797837501488,1797837501488,NULL,NULL,NULL,'{}','fe430ad8181d71d9951ef7db9f0999e8a58fbcefcda7316ca77bcc03e75e81cc');
INSERT INTO "events" VALUES(127,'sessions.ended','admin',1797837501492,1797837501492,NULL,NULL,NULL,'{}','fbdf07cb711d16b03fef41a15abcd3b0a48602c74eb3799d05880882c08f698c');
INSERT INTO "events" VALUES(128,'sessions.ended','admin',1797837501495,1797837501495,NULL,NULL,NULL,'{}','089704f9b5fe4f49bf65b3f1eb193895974e007a91d8123ac88598617bf19027');
INSERT INTO "events" VALUES(129,'sessions.ended','admin',1797837501498,1797837501498,NULL,NULL,NULL,'{}','3ac20876b39aa84ec1a12444d7f78c8bfa2413973e90751c4bfcf402ddf24d08');
INSERT INTO "events" VALUES(130,'sessions.ended','admin',1797837501505,1797837501505,NULL,NULL,NULL,'{}','bf88c60f9ed772ff9523933546515935b5b2c3e78525fdc529738c86afc836fa');
INSERT INTO "events" VALUES(131,'sessions.ended','admin',1797837501508,1797837501508,NULL,NULL,NULL,'{}','4287bb0f0fa29a1492438bc3c2a0f5062ab60f266974edecc3783ba8aa573b5a');
INSERT INTO "events" VALUES(132,'sessions.ended','admin',1797837501511,1797837501511,NULL,NULL,NULL,'{}','d9f08f5b93bd67dfd21090e1bfe8ea3893281588d1328a96e9f4fb59fdb75ae7');
INSERT INTO "events" VALUES(133,'sessions.ended','admin',1797837501520,1797837501520,NULL,NULL,NULL,'{}','7fc895bfe12814e949cdf67faacaec6237ba01ff35b73140babff1426b666285');
INSERT INTO "events" VALUES(134,'sessions.ended','admin',1797837501530,1797837501530,NULL,NULL,NULL,'{}','88e0a966706f58a620b099d9a7a60b590ee4bd5bc4161e0b98f40e457a11efc4');
INSERT INTO "events" VALUES(135,'sessions.ended','admin',1797837501533,1797837501533,NULL,NULL,NULL,'{}','5ed1ba2d9430d665e9fec6d43a4fc678255211c5ab2b45e218e34e2febe30dfa');
INSERT INTO "events" VALUES(136,'sessions.ended','admin',1797837501537,1797837501537,NULL,NULL,NULL,'{}','8f8bbac54a67a47a69b4f41f7c39e7e036591e9c334d6244518cd67c16d9bbdf');
INSERT INTO "events" VALUES(137,'sessions.ended','admin',1797837501543,1797837501543,NULL,NULL,NULL,'{}','f64668b0fde13642fdb87e8909340652ef77c57446dfea5eda1aa8950d99fa7a');
INSERT INTO "events" VALUES(138,'sessions.ended','admin',1797837501547,1797837501547,NULL,NULL,NULL,'{}','643cd70250b239a94d44f865790205b526b45f98795211b96ca46603bc43bd07');
INSERT INTO "events" VALUES(139,'sessions.ended','admin',1797837501550,1797837501550,NULL,NULL,NULL,'{}','8ef2752ee3cfbbf52cfeee6b095ccefc53dc10c9dfc86bbea52c196ceeaae755');
INSERT INTO "events" VALUES(140,'sessions.ended','admin',1797837501552,1797837501552,NULL,NULL,NULL,'{}','4f2a617508161bcc9a722bc980779d682beb4e43ac7690283b538ad537f5ce65');
INSERT INTO "events" VALUES(141,'sessions.ended','admin',1797837501556,1797837501556,NULL,NULL,NULL,'{}','eadfb0a212115f47323a70b984792e44c89700aa0ee30be6d7a6169522af83af');
INSERT INTO "events" VALUES(142,'sessions.ended','admin',1797837501558,1797837501558,NULL,NULL,NULL,'{}','e6420fdd03fc96e5926709adc2916cc975839fa87b4e47510db66ccdc4e27166');
INSERT INTO "events" VALUES(143,'sessions.ended','admin',1797837501561,1797837501561,NULL,NULL,NULL,'{}','9a2f12057b5b01dd89111d3385d35886e1f74226da29b76cd5c0262ec9193d8e');
INSERT INTO "events" VALUES(144,'sessions.ended','admin',1797837501563,1797837501563,NULL,NULL,NULL,'{}','cadcf1ca58c71a91e6085da26189532627efb26b68d6afd1a2868f5512f61496');
INSERT INTO "events" VALUES(145,'sessions.ended','admin',1797837501572,1797837501572,NULL,NULL,NULL,'{}','462405805029935aaee1e5bfea7aad5ccb5712f5bc189db08f1bd1c047476c17');
INSERT INTO "events" VALUES(146,'sessions.ended','admin',1797837501580,1797837501580,NULL,NULL,NULL,'{}','3f7ce6d204c0ddbcc322bceb79386e4adaf9c994643340874981a86041dc71bf');
INSERT INTO "events" VALUES(147,'sessions.ended','admin',1797837501587,1797837501587,NULL,NULL,NULL,'{}','95f29945ee4cec8d1465b2d25b95c73a098ec32fe297798f9607133c67bfea85');
INSERT INTO "events" VALUES(148,'sessions.ended','admin',1797837501595,1797837501595,NULL,NULL,NULL,'{}','0d064f205b7a93b327765ff95cbb6dd89792c13e782caae0080544bc1db4539c');
INSERT INTO "events" VALUES(149,'sessions.ended','admin',1797837501601,1797837501601,NULL,NULL,NULL,'{}','21d98ccae16761a40c7ee914dfcfd8f45cafbc30892eff236c0ebcf20f4f42e1');
INSERT INTO "events" VALUES(150,'sessions.ended','admin',1797837501632,1797837501632,NULL,NULL,NULL,'{}','c4440ba987970de36bb0d0fd6d2334ae4f330037f2ec2dbc8bd92ef629d7fb47');
INSERT INTO "events" VALUES(151,'sessions.ended','admin',1797837501659,1797837501659,NULL,NULL,NULL,'{}','fdb77d6c0b590e829a97f1cd9518d960501e127bdf2e4dc8b73e5507886a3e9c');
INSERT INTO "events" VALUES(152,'sessions.ended','admin',1797837501662,1797837501662,NULL,NULL,NULL,'{}','5e932fa7713dff6f0466df29d19dab71958d9395c871d7f49c2ac5f4461672a1');
INSERT INTO "events" VALUES(153,'sessions.ended','admin',1797837501665,1797837501665,NULL,NULL,NULL,'{}','13ae716ad481820020d37fc1640ec6a7323aa0a83147679ad382a216697b46fb');
INSERT INTO "events" VALUES(154,'sessions.ended','admin',1797837501670,1797837501670,NULL,NULL,NULL,'{}','ac7f7c0333667f1d44a7fb587e339c6f2ecbeb16630d04ba77c883f59cb32792');
INSERT INTO "events" VALUES(155,'sessions.ended','admin',1797837501673,1797837501673,NULL,NULL,NULL,'{}','336a50327668d122e875c0033d1e427cea654c595b9a866d60fa5e450ee819e0');
INSERT INTO "events" VALUES(156,'sessions.ended','admin',1797837501678,1797837501678,NULL,NULL,NULL,'{}','7df614ef09c656689211f866639515c90ebac3714357d80e549599a44280f4b2');
INSERT INTO "events" VALUES(157,'sessions.ended','admin',1797837501681,1797837501681,NULL,NULL,NULL,'{}','7653df03602d47d8a5e1c433c9cf39fc7d8f1d2276b3949333b6ae8148471f64');
INSERT INTO "events" VALUES(158,'sessions.ended','admin',1797837501683,1797837501683,NULL,NULL,NULL,'{}','4611e0944d556b1c94c82c374e0793292e3bf6c19a765df63d88f50706bcd4f9');
INSERT INTO "events" VALUES(159,'sessions.ended','admin',1797837501686,1797837501686,NULL,NULL,NULL,'{}','6d65a53ccc772c678e6e4fb829942830d8bb3380ab84cbe691e4ee3fdfcf132b');
INSERT INTO "events" VALUES(160,'sessions.ended','admin',1797837501690,1797837501690,NULL,NULL,NULL,'{}','4bc7050dd4d26310053dfe9fc74a44401f61901633e99a18c253e2ac0f30f347');
INSERT INTO "events" VALUES(161,'sessions.ended','admin',1797837501703,1797837501703,NULL,NULL,NULL,'{}','46dd5a7e4d0a9e52f29f69ffe2fe5646de22a33c3de5ab509f072063cbf816d8');
INSERT INTO "events" VALUES(162,'sessions.ended','admin',1797837501719,1797837501719,NULL,NULL,NULL,'{}','9327d17788cb838c2446d82d0027fbdf1b7cd98b66b37c83ff5b70015aec9e3c');
INSERT INTO "events" VALUES(163,'sessions.ended','admin',1797837501728,1797837501728,NULL,NULL,NULL,'{}','72f3d6d76548589e66692fb86e9e489c09f30493950925a5d5a9961fccf92271');
INSERT INTO "events" VALUES(164,'sessions.ended','admin',1797837501735,1797837501735,NULL,NULL,NULL,'{}','3b0c4337abd90c12c9aca5c98f5fbe7352b856e9891701291153a1b3c3c2a20d');
INSERT INTO "events" VALUES(165,'sessions.ended','admin',1797837501738,1797837501738,NULL,NULL,NULL,'{}','8ca24f4b9c4d6023e6ea5e7574061f5c4d49bb73f269dbbacc1047b4b0107d96');
INSERT INTO "events" VALUES(166,'sessions.ended','admin',1797837501742,1797837501742,NULL,NULL,NULL,'{}','6fb6096f466c534e9b340e1a03156bfbe6a75ccad307d6fc2c448d52d123f6de');
INSERT INTO "events" VALUES(167,'sessions.ended','admin',1797837501751,1797837501751,NULL,NULL,NULL,'{}','b39d5a0a8c5cb03acb8056230a9ab12719829662dcf9eec92b665002a438291d');
INSERT INTO "events" VALUES(168,'sessions.ended','admin',1797837501757,1797837501757,NULL,NULL,NULL,'{}','837b65de9665a4d0427ec1fdce6a375f7203b96d320222f6aac31a6ba41ebf63');
INSERT INTO "events" VALUES(169,'sessions.ended','admin',1797837501763,1797837501763,NULL,NULL,NULL,'{}','accb0000105ee5d3613abd166475bd191ee3e347a3d2ee4383d04ae8c3990f0c');
INSERT INTO "events" VALUES(170,'sessions.ended','admin',1797837501772,1797837501772,NULL,NULL,NULL,'{}','c6a43ad5081541fc5ba7c9bf07c3b834c5649a4990801d2b91c7186a6da70547');
INSERT INTO "events" VALUES(171,'sessions.ended','admin',1797837501795,1797837501795,NULL,NULL,NULL,'{}','b7831eb05f87d8c2bd029fe00ff8e32eb9dd6cb1d633fc302b74a5bbb4430374');
INSERT INTO "events" VALUES(172,'sessions.ended','admin',1797837501878,1797837501878,NULL,NULL,NULL,'{}','c7c5c90f115bf8b31ad6be6aa173ef7d04939bbcb340cefa0d320fca8510094a');
INSERT INTO "events" VALUES(173,'sessions.ended','admin',1797837501889,1797837501889,NULL,NULL,NULL,'{}','ff82b90c1467ca9a9a6e294b750f231a3deb9b5221fc2227c4d80d69feb627df');
INSERT INTO "events" VALUES(174,'sessions.ended','admin',1797837501898,1797837501898,NULL,NULL,NULL,'{}','ec7234a976e2a2c0eb472debe809e6ed3cad7875de9d5c391ee2fc196f599299');
INSERT INTO "events" VALUES(175,'sessions.ended','admin',1797837501921,1797837501921,NULL,NULL,NULL,'{}','0edb068909ad0f25857d78c460b038821ca030ef519b8225224cf01d7f14dc20');
INSERT INTO "events" VALUES(176,'sessions.ended','admin',1797837501942,1797837501942,NULL,NULL,NULL,'{}','6b075c521436e026f0fc5ba07e1f1a6272acb8a7bc9b19b80a58a13749104222');
INSERT INTO "events" VALUES(177,'sessions.ended','admin',1797837501970,1797837501970,NULL,NULL,NULL,'{}','b792e369f853c9da8aee022e797e6a2662276c7e06f76c9c879a340e753bc6cb');
INSERT INTO "events" VALUES(178,'sessions.ended','admin',1797837501988,1797837501988,NULL,NULL,NULL,'{}','5030e1c0ad806a7b89bbcc330830b9b2877d6a741843f3038035404b6bde1543');
INSERT INTO "events" VALUES(179,'sessions.ended','admin',1797837502008,1797837502008,NULL,NULL,NULL,'{}','91625678462ddd430703424d8d0eac3fe5d45df0a3755b7cd13d7ebbe070cccc');
INSERT INTO "events" VALUES(180,'sessions.ended','admin',1797837502023,1797837502023,NULL,NULL,NULL,'{}','56e5641fc67cee8a835b02a098a3e4a438bd582482006b7f25de2cf6eeb14996');
INSERT INTO "events" VALUES(181,'sessions.ended','admin',1797837502056,1797837502056,NULL,NULL,NULL,'{}','2f7282b52c171b7a1bcab07e7ecaa35a23c6be8f5f678eb2ce57c59ab4101aba');
INSERT INTO "events" VALUES(182,'sessions.ended','admin',1797837502110,1797837502110,NULL,NULL,NULL,'{}','77734f8041b126a4da900df21ba0cb04319a136c4ad1235547bf02b47014ddc4');
INSERT INTO "events" VALUES(183,'sessions.ended','admin',1797837502155,1797837502155,NULL,NULL,NULL,'{}','73bc929bb067edb8923031915e3543fef48ae90fe76d520238d0fcb60513a45d');
INSERT INTO "events" VALUES(184,'sessions.ended','admin',1797837502159,1797837502159,NULL,NULL,NULL,'{}','1345d6eeef083280d46e46c266095a7648765c11b48023889664b50c55842e10');
INSERT INTO "events" VALUES(185,'sessions.ended','admin',1797837502170,1797837502170,NULL,NULL,NULL,'{}','de9509f74f2f7f1a49e07918b2317fe42ea2803e20e122415ba1745e7a259ba7');
INSERT INTO "events" VALUES(186,'sessions.ended','admin',1797837502183,1797837502183,NULL,NULL,NULL,'{}','2d9a38670eac1051533e812bbeaef2f0ebec17121ebf75a785a761819e061b4b');
INSERT INTO "events" VALUES(187,'sessions.ended','admin',1797837502197,1797837502197,NULL,NULL,NULL,'{}','17a2304c3c7e8ea4297ec19aecb5d8e01e617313fc23b7f1db3335bbf5fac1f4');
INSERT INTO "events" VALUES(188,'sessions.ended','admin',1797837502214,1797837502214,NULL,NULL,NULL,'{}','dd28f87dc6af91d4c0e813cbec00a867999cf52933ea696e89a57a29b145e5ad');
INSERT INTO "events" VALUES(189,'sessions.ended','admin',1797837502222,1797837502222,NULL,NULL,NULL,'{}','0452a048a4813802e615fc9317d6d12e5aca1b1a9c9280ee01718acd72686546');
INSERT INTO "events" VALUES(190,'sessions.ended','admin',1797837502235,1797837502235,NULL,NULL,NULL,'{}','c19c16201aa7d144b698b0ce52b8923bf8110e632288a580612189a53e1288ad');
INSERT INTO "events" VALUES(191,'sessions.ended','admin',1797837502243,1797837502243,NULL,NULL,NULL,'{}','29010775af2447cefcc2ff7c0d7dcb16e5823eb93450d1b59b47c9af543381a6');
INSERT INTO "events" VALUES(192,'sessions.ended','admin',1797837502254,1797837502254,NULL,NULL,NULL,'{}','ca9887376cb27ad98c2f2afa9fd95e572fe22a47303231d133791b44e6dc3b1c');
INSERT INTO "events" VALUES(193,'sessions.ended','admin',1797837502268,1797837502268,NULL,NULL,NULL,'{}','cd39a1354a8931330cbfb42bc7f898db771a536051249cf5af627400da133244');
INSERT INTO "events" VALUES(194,'sessions.ended','admin',1797837502284,1797837502284,NULL,NULL,NULL,'{}','b522f4efd0af99629200f14a7081971afad145adb94e495bf53ecc283d59b935');
INSERT INTO "events" VALUES(195,'sessions.ended','admin',1797837502300,1797837502300,NULL,NULL,NULL,'{}','76e55f031fa331d58041fa460e6cde9d2bb6b0fd425b838c55036e0cd7c2ec80');
INSERT INTO "events" VALUES(196,'sessions.ended','admin',1797837502316,1797837502316,NULL,NULL,NULL,'{}','e4b54e35ae4461bba1971641306c87b931cac3e17861b7f575d933ee91c096a3');
INSERT INTO "events" VALUES(197,'sessions.ended','admin',1797837502350,1797837502350,NULL,NULL,NULL,'{}','ad7058cac33041ecfe1077b8097f140219a1ec5eb19dc139f72189855470cf24');
INSERT INTO "events" VALUES(198,'sessions.ended','admin',1797837502376,1797837502376,NULL,NULL,NULL,'{}','9da3573cd975c0ba4f9204df4f6dd826e1cccbe425cb85736e0d7dfed06508f7');
INSERT INTO "events" VALUES(199,'sessions.ended','admin',1797837502390,1797837502390,NULL,NULL,NULL,'{}','ff746986ce5f601d40e061e45bde2fab2ea03e004768cff9d54cb7947c165401');
INSERT INTO "events" VALUES(200,'sessions.ended','admin',1797837502401,1797837502401,NULL,NULL,NULL,'{}','4c161ed1275dce4e6b5d34df6a01c06b063fada849927f593f912f64ce73e030');
INSERT INTO "events" VALUES(201,'sessions.ended','admin',1797837502417,1797837502417,NULL,NULL,NULL,'{}','9af17076453c3e00b75fa93a8df800281c025f92ce4d5d5e548120c0e729c75e');
INSERT INTO "events" VALUES(202,'sessions.ended','admin',1797837502461,1797837502461,NULL,NULL,NULL,'{}','ec05cb8d42f85ecde8ad940e9a0ffdd69cec3bff5aa3d1be2f745e15502acf62');
INSERT INTO "events" VALUES(203,'sessions.ended','admin',1797837502471,1797837502471,NULL,NULL,NULL,'{}','610e701f73d731a63e1e839d498cf9268a6e6e85ecbad9c035a7343ba96d996e');
INSERT INTO "events" VALUES(204,'sessions.ended','admin',1797837502478,1797837502478,NULL,NULL,NULL,'{}','ab61552c1bfc6f354a1609a455a1439236543e2dedd3df431241e9c24aebdf66');
INSERT INTO "events" VALUES(205,'sessions.ended','admin',1797837502515,1797837502515,NULL,NULL,NULL,'{}','caacce1001f3da9cde1726f0790880c86ba3b585eaeb72418e4eb68df8fa4d71');
INSERT INTO "events" VALUES(206,'sessions.ended','admin',1797837502523,1797837502523,NULL,NULL,NULL,'{}','a1fc49b15206c29ea27268a28caa6ea73856d689017c5e8a0fe913ab3de5fd09');
INSERT INTO "events" VALUES(207,'sessions.ended','admin',1797837502534,1797837502534,NULL,NULL,NULL,'{}','2f16e240f828f2cd2c125075505902c9c197f91410d03c0cccf55a8a301d0eb6');
INSERT INTO "events" VALUES(208,'sessions.ended','admin',1797837502543,1797837502543,NULL,NULL,NULL,'{}','1a0902c612be0d4e76893e6286364ca6e0f6e6ea7b4e67dc3cfb28eb9e740ffe');
INSERT INTO "events" VALUES(209,'sessions.ended','admin',1797837502551,1797837502551,NULL,NULL,NULL,'{}','08ffb4ddc12320b7198d957e4d05b4cf5d4e030059941ff89093207e647a5249');
INSERT INTO "events" VALUES(210,'sessions.ended','admin',1797837502555,1797837502555,NULL,NULL,NULL,'{}','2cd753d78548a34e50348a25d91c80fc5c7f1209c788c4b8196b204380bc75a6');
INSERT INTO "events" VALUES(211,'sessions.ended','admin',1797837502567,1797837502567,NULL,NULL,NULL,'{}','233375e8304c8dbb1d77b89d72bca483936bfd09771bb13bbc4b27ad1bdd3341');
INSERT INTO "events" VALUES(212,'sessions.ended','admin',1797837502600,1797837502600,NULL,NULL,NULL,'{}','0bc82344cbefa8bafb5fb0b2a92be0168ed84aef3debf9a83cd3fcd003328118');
INSERT INTO "events" VALUES(213,'sessions.ended','admin',1797837502657,1797837502657,NULL,NULL,NULL,'{}','b72761447d9a96a73e1329e40d45b0057755a17f6eb5ec99940c551e8d5c47c1');
INSERT INTO "events" VALUES(214,'sessions.ended','admin',1797837502699,1797837502699,NULL,NULL,NULL,'{}','2b560a26ccadfe2e66cf31d3c058ab51f4b073ed53d44a2341ef8ce591a2ac9f');
INSERT INTO "events" VALUES(215,'sessions.ended','admin',1797837502702,1797837502702,NULL,NULL,NULL,'{}','504169d8cf9309a7ad211970b292c6b510318ecdc7a9e1fa88d1c035587456ac');
INSERT INTO "events" VALUES(216,'sessions.ended','admin',1797837502706,1797837502706,NULL,NULL,NULL,'{}','706d837e13201f0d2b9b7d71472755c4c004be2ecc3334f13abb8a41dcee2a37');
INSERT INTO "events" VALUES(217,'sessions.ended','admin',1797837502726,1797837502726,NULL,NULL,NULL,'{}','4e22995e35eebd024dca796aae1d2e78feaa5dbd34f9cab015aa210c5698b798');
INSERT INTO "events" VALUES(218,'sessions.ended','admin',1797837502730,1797837502730,NULL,NULL,NULL,'{}','bfd1dfa708dbddf92a0ee2867b8bd697ca3dfeb720f2f2110b57a275b26c9452');
INSERT INTO "events" VALUES(219,'sessions.ended','admin',1797837502736,1797837502736,NULL,NULL,NULL,'{}','ffae8d708fb3abc35ed012042e9e1b539d874cd923a01089be7572c862fb9ab0');
INSERT INTO "events" VALUES(220,'sessions.ended','admin',1797837502753,1797837502753,NULL,NULL,NULL,'{}','2540e15d8e529b2b855708d213d468d2b0197cf75099d202b99d0f13e35ad71d');
INSERT INTO "events" VALUES(221,'sessions.ended','admin',1797837502758,1797837502758,NULL,NULL,NULL,'{}','bfe22b55e03f512c7b86cb5690347ca3da3014e37004bded469c384c274adea0');
INSERT INTO "events" VALUES(222,'sessions.ended','admin',1797837502761,1797837502761,NULL,NULL,NULL,'{}','a3c12ea9ef7f1724f3667ccf672a4f3fa91d0645a685d5e68596f3a1f6b45a62');
INSERT INTO "events" VALUES(223,'sessions.ended','admin',1797837502774,1797837502774,NULL,NULL,NULL,'{}','8cfde5958b2e00bb970f16bfd0a006e5ceb0e3a095f126ee92b30ab1bbb87bcf');
INSERT INTO "events" VALUES(224,'sessions.ended','admin',1797837502778,1797837502778,NULL,NULL,NULL,'{}','900a434d4069f2b16139d759ea64431f6007b3fa93b09180345bf20173edff8e');
INSERT INTO "events" VALUES(225,'sessions.ended','admin',1797837502782,1797837502782,NULL,NULL,NULL,'{}','0d539f4e2d140ef4f6fe3c55b0b6cf4afb2c4cca96749373bd07c3452319c13b');
INSERT INTO "events" VALUES(226,'sessions.ended','admin',1797837502795,1797837502795,NULL,NULL,NULL,'{}','5545989ced8ff51609d2bdb221f46aacf9b02a7ee63aad6b7e11f6e25b95e50e');
INSERT INTO "events" VALUES(227,'sessions.ended','admin',1797837502803,1797837502803,NULL,NULL,NULL,'{}','d7e6fa1e115869e5f1d5ab5e199c9c3e58cc94833972c1d1a8bb53c0281c398b');
INSERT INTO "events" VALUES(228,'sessions.ended','admin',1797837502806,1797837502806,NULL,NULL,NULL,'{}','5c7c0a85c0269312cb352f9f874bef3155efe4d97e4660ac7a19d663d2cf7d8f');
INSERT INTO "events" VALUES(229,'sessions.ended','admin',1797837502810,1797837502810,NULL,NULL,NULL,'{}','844c02588094acf2424f03660e4690b0a7ddf6bfa499363f3e44e093d665d83c');
INSERT INTO "events" VALUES(230,'sessions.ended','admin',1797837502812,1797837502812,NULL,NULL,NULL,'{}','24f1b24aa33b8ea39bbfa62d74168b8cce6ad36ab1ffcd6f76f6715c56a3b98b');
INSERT INTO "events" VALUES(231,'sessions.ended','admin',1797837502821,1797837502821,NULL,NULL,NULL,'{}','58189a26ad82d8a3853283c1746528008b2f4305af8baeadbc0bee548198a464');
INSERT INTO "events" VALUES(232,'sessions.ended','admin',1797837502847,1797837502847,NULL,NULL,NULL,'{}','e9ac7b2a0c5a1a9ba99828e21eb942479542f7e64ea2f3230802dacd1e378c8c');
INSERT INTO "events" VALUES(233,'sessions.ended','admin',1797837502863,1797837502863,NULL,NULL,NULL,'{}','bed92a853cf787bc287498247af84aa803b22967badfc861a8d9333790c677b6');
INSERT INTO "events" VALUES(234,'sessions.ended','admin',1797837502897,1797837502897,NULL,NULL,NULL,'{}','6523be37e9fa1d938a204046d589e25b984a02e5e867e440df3452fe55b2433f');
INSERT INTO "events" VALUES(235,'sessions.ended','admin',1797837502929,1797837502929,NULL,NULL,NULL,'{}','14d98683547e6adca7cf62efd4150100479fb6730ee09e0598785d78af01991f');
INSERT INTO "events" VALUES(236,'sessions.ended','admin',1797837502961,1797837502961,NULL,NULL,NULL,'{}','2b9383ae862e4ced848c981d8b0592d1d9d06ba997c7bf26d7cae69093c7e634');
INSERT INTO "events" VALUES(237,'sessions.ended','admin',1797837502979,1797837502979,NULL,NULL,NULL,'{}','8427ce501d8871657f0d3650f6e11be20d568e8cd65994fd238ac0e4162acb58');
INSERT INTO "events" VALUES(238,'sessions.ended','admin',1797837502994,1797837502994,NULL,NULL,NULL,'{}','a50e74178c76df5b08efdba43808f75c09199bbe1a5bcbef692632f37e74a8f9');
INSERT INTO "events" VALUES(239,'sessions.ended','admin',1797837503007,1797837503007,NULL,NULL,NULL,'{}','a9e9c4a898dc0316267e00f1f4523a113223105a243418c41f51774b167e71c2');
INSERT INTO "events" VALUES(240,'sessions.ended','admin',1797837503037,1797837503037,NULL,NULL,NULL,'{}','db02c6241a3fe400f84db819c387ca33eec36e5400cc4f63a68131328ed22696');
INSERT INTO "events" VALUES(241,'sessions.ended','admin',1797837503047,1797837503047,NULL,NULL,NULL,'{}','edeae5c86ddebd0e3b657eb4ab0ee67bff2cc1dcefed5d7756a5e07e965e4bfd');
INSERT INTO "events" VALUES(242,'sessions.ended','admin',1797837503105,1797837503105,NULL,NULL,NULL,'{}','223ce673d0225b8bc35e95366487fc6eea064af2164120cd70c8d5e6be1bd42d');
INSERT INTO "events" VALUES(243,'sessions.ended','admin',1797837503128,1797837503128,NULL,NULL,NULL,'{}','e681651a4ee816b805b0c335144c0ba1ad4a6d9164bbd1b1f541d3d84384f6b0');
INSERT INTO "events" VALUES(244,'sessions.ended','admin',1797837503153,1797837503153,NULL,NULL,NULL,'{}','1229406f3580fc98d759b116c48130f142504aaec36b33cdabba3ad35a87673c');
INSERT INTO "events" VALUES(245,'sessions.ended','admin',1797837503209,1797837503209,NULL,NULL,NULL,'{}','63d46a231a3a8426c74c8eb4e5a36d4a16681f9b8993aae3d5dce70b8d61e8f9');
INSERT INTO "events" VALUES(246,'sessions.ended','admin',1797837503239,1797837503239,NULL,NULL,NULL,'{}','ab9abcc2fbfad81289643a90194f969c1a5d24fe35252da4b82ea7c15bc48a22');
INSERT INTO "events" VALUES(247,'sessions.ended','admin',1797837503256,1797837503256,NULL,NULL,NULL,'{}','7bc5801356d68a60995e25fcf0c29dd01d42a3756e01162c49a8f3255afc586c');
INSERT INTO "events" VALUES(248,'sessions.ended','admin',1797837503274,1797837503274,NULL,NULL,NULL,'{}','bf32f311aeffc814146807dd8648c23c3db5059e8cd4711cb7ba32729c350d85');
INSERT INTO "events" VALUES(249,'sessions.ended','admin',1797837503299,1797837503299,NULL,NULL,NULL,'{}','17c5deeaa742802ca67f6345ae45bed1a4ec5719ea910649f27263c61f5ecf05');
INSERT INTO "events" VALUES(250,'sessions.ended','admin',1797837503314,1797837503314,NULL,NULL,NULL,'{}','a6058787a60cfb875b823397d7b12545a788db6ae1c136b333391e1a7d2d1c7c');
INSERT INTO "events" VALUES(251,'sessions.ended','admin',1797837503341,1797837503341,NULL,NULL,NULL,'{}','a575b8c3dd255b812b4d66610ea6df1f79c2cbb96e9e7e7b03fe6b82a4d0ec02');
INSERT INTO "events" VALUES(252,'sessions.ended','admin',1797837503357,1797837503357,NULL,NULL,NULL,'{}','b99712f306f297e56e8fe98f6a37e41c87477a94775ba172ddf7b2be6d4ad27c');
INSERT INTO "events" VALUES(253,'sessions.ended','admin',1797837503376,1797837503376,NULL,NULL,NULL,'{}','a770194dca6317697b2d5f88675bb0cd7475d38eba316e05ca8280e9644fc5c0');
INSERT INTO "events" VALUES(254,'sessions.ended','admin',1797837503396,1797837503396,NULL,NULL,NULL,'{}','1cf461dfdaf27cc81d2f07f9c78491fe5db62a9c8fbce4fce451842a51a3649b');
INSERT INTO "events" VALUES(255,'sessions.ended','admin',1797837503409,1797837503409,NULL,NULL,NULL,'{}','ea0b683b63cf2488a217cb686ca6ced779117a7045849d07064249d18b3245ed');
INSERT INTO "events" VALUES(256,'sessions.ended','admin',1797837503422,1797837503422,NULL,NULL,NULL,'{}','691f9b0482b9af735c778a385f17e17d10ef22e294dec09c9cd39355128d9115');
INSERT INTO "events" VALUES(257,'sessions.ended','admin',1797837503434,1797837503434,NULL,NULL,NULL,'{}','17aec7060044ae2b303248be60dcb5ac8c44e67a0b6e467d85c8b8af090bb9f5');
CREATE TABLE former_identifiers (key text primary key, issuer_seq bigint not null) without rowid;
CREATE TABLE identifiers (
      key text not null, issuer_seq bigint not null, near_key text,
      primary key (key, issuer_seq)) without rowid;
INSERT INTO "identifiers" VALUES('MTYqmTBoLT7KLP5RNfgK3b',6,NULL);
INSERT INTO "identifiers" VALUES('did:example:acme',2,NULL);
INSERT INTO "identifiers" VALUES('did:example:alias',2,NULL);
INSERT INTO "identifiers" VALUES('did:example:mistake',11,NULL);
CREATE TABLE issued_credentials (
      seq integer primary key, id text not null unique, issuance_id text, connection_id text not null,
      issued_at bigint not null, expires_at bigint not null,
      address_digest text, registry_id text, registry_index integer,
      revoked_at bigint, published_at bigint, notify_at bigint,
      unique (registry_id, registry_index));
CREATE TABLE issuer_files (path text primary key, content text not null);
CREATE TABLE issuers (
      seq integer primary key, did text not null, name text not null, website text, email text,
      aliases text not null, search_text text not null, sort_name text not null, changes text, changed_at bigint, voided text);
INSERT INTO "issuers" VALUES(2,'did:example:acme','did:example:acme',NULL,NULL,'["did:example:alias"]','did:example:acme
did:example:acme
did:example:alias','did:example:acme','[]',1797837499204,'[]');
INSERT INTO "issuers" VALUES(6,'MTYqmTBoLT7KLP5RNfgK3b','MTYqmTBoLT7KLP5RNfgK3b',NULL,NULL,'[]','mtyqmtbolt7klp5rnfgk3b
mtyqmtbolt7klp5rnfgk3b','mtyqmtbolt7klp5rnfgk3b','[{"type":"revoked","seq":8,"at":1797837499339}]',1797837499339,'[]');
INSERT INTO "issuers" VALUES(11,'did:example:mistake','did:example:mistake',NULL,NULL,'[]','did:example:mistake
did:example:mistake','did:example:mistake','[]',1797837499402,'[{"credentialId":"Email","schemaId":null,"format":"json-ld","task":"issuance","starts":[1797837499402],"ends":[null]}]');
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-registry','2026-12-21T07:18:18.168Z');
INSERT INTO "kysely_migration" VALUES('0002-operations','2026-12-21T07:18:18.173Z');
INSERT INTO "kysely_migration" VALUES('0003-webhook-state','2026-12-21T07:18:18.174Z');
INSERT INTO "kysely_migration" VALUES('0004-withdrawals','2026-12-21T07:18:18.176Z');
INSERT INTO "kysely_migration" VALUES('0005-connection-use','2026-12-21T07:18:18.177Z');
INSERT INTO "kysely_migration" VALUES('0006-sign-on','2026-12-21T07:18:18.182Z');
INSERT INTO "kysely_migration" VALUES('0007-public-log','2026-12-21T07:18:18.183Z');
INSERT INTO "kysely_migration" VALUES('0008-issued-credentials','2026-12-21T07:18:18.184Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE log_bundles (
      number integer primary key, root text not null, last_hash text not null, gzip text not null);
INSERT INTO "log_bundles" VALUES(0,'//VyPHh/iiqMsGPneNhpSwYqeH3yra4FA9MVkGQgbgY=','691f9b0482b9af735c778a385f17e17d10ef22e294dec09c9cd39355128d9115','H4sIAAAAAAAAA+2Wy27UMBSGU1a8BBuvx5EvSZx4x22BKAihYQGoICc+mZomzhB7BkqVN+AVkHgzXoMlyrRTOu0MzUy7QaoUbxL7nM//f07s4OMJ8sdTQBI58N7YiQuN1cfYqhrcVBWARqiFomk16IceScQISzBlmNExEZKmkmYhI9E7NEJ/10jkmnlrLOqCk/MExrkZtKHSGvQWUU+XIYm00RK+qnpagVRF3ZOpyigHDsn3q1/71+ig23twnlzN/GHTmm/Km8aGk1ZZvx2FRhIRqlgmhMAsjyMsOClxlqoEc8YSHkdCC51fQ1y0oMF6o6pnfcSntTIVGqGyaWvVI3xyjcVVT+aVOzpTTdmFD1CWUHgzhyUswYRiQseEyMUTEkJ62LmqjH5jvalO58Vr53XBjw3ytDBvjgbKI7aW58o22Aa8nxvxjHVeDTUwozcm5BsI1c7FzRldKe4X47ef6/GjZn8snu+/il+/LCfPeY66vYObl/Ay1yUF8hwLEqc4JTrHpEh4nBQZS2I9gOtKIa+fJ7l8vC9pQnjEpIZSzSqPRsgVh1Crf61jcg6tKQ1oDH2LSBqykF9sFGUb2zO4Ya2yXpQu+H7ZwS1qn/NsiIeDaPpQXXDvpNu7fwuGC7LOcOgNzwFnURbjlMeaaCh0EtNdDH8Cbmo8rPy7vvhdzTgF1mcxpW9n0AUfdu6uiLCNR0dtnFdHgLrg982VXiZaVbogBRZRWuA0zRTmOosEpyzLyuQ6qFs+INbzdoHbsPN5Y4YqzNLtNt4Fv86T9tEn1mwtdrSurAtOsaCC4SwnAieClBBrEhMe94pYb/zxQsmLcjf+ENr+/lD0DEiiSTOH1i4gXDNrF1eYpfQDVI3IWffejbtxN/7v8Qe9PztuFA0AAA==');
CREATE TABLE meta (name text primary key, value text not null);
INSERT INTO "meta" VALUES('head','257:17aec7060044ae2b303248be60dcb5ac8c44e67a0b6e467d85c8b8af090bb9f5');
INSERT INTO "meta" VALUES('wallet','builtin');
INSERT INTO "meta" VALUES('vault','M3Pvzux+Zzn9NiAW0R/OQw==:qrrBrB4WBs0VBlvCqDDcdWXJdLuxhL/z0PL2icDCa3xZGNEtohpSqN6ZOOMT');
INSERT INTO "meta" VALUES('tables','2');
INSERT INTO "meta" VALUES('indy-namespace','sovrin');
INSERT INTO "meta" VALUES('signing-keys','[{"key":"z6MkpVrVkkJWJnmfLmBJNjFBi4rnYnxJRfAxqVeMEWYLnAUw","state":"current","since":null,"walletId":"identity"}]');
INSERT INTO "meta" VALUES('invitation','4204fd80-276c-45bd-8efd-5d46b96efbfa');
INSERT INTO "meta" VALUES('connection-use','kept');
CREATE TABLE publication_parts (
      number bigint not null, document text not null, part integer not null, gzip text not null,
      primary key (number, document, part));
CREATE TABLE publications (
      number integer primary key, version text not null unique, published_at bigint not null,
      digests text not null, head_seq bigint not null, settings text not null,
      stale_at bigint not null);
CREATE TABLE recognitions (
      seq integer primary key, id text not null unique, entity_id text not null,
      entity_key text not null, action text not null, resource text not null,
      changes text not null, changed_at bigint not null, changed_seq bigint not null);
INSERT INTO "recognitions" VALUES(14,'01a29777-2c31-7172-9b07-670fe5d05035','did:example:other','did:example:other','govern','Email','[{"type":"granted","seq":14,"at":1797837499440,"until":null}]',1797837499440,14);
CREATE TABLE retired_connections (
      id text primary key, connection_id text not null, retired_at bigint not null);
CREATE TABLE revocation_registries (
      number integer primary key, id text not null unique, sealed_key text not null,
      size integer not null, next_index integer not null, list_id text not null);
CREATE TABLE sessions (
      digest text primary key, token_digest text not null, expires_at bigint not null, person text, role text);
CREATE TABLE stretches (
      subject_seq bigint not null, starts_at bigint not null, ends_at bigint not null,
      status text not null, issuer_seq bigint, pending integer not null,
      primary key (subject_seq, starts_at)) without rowid;
INSERT INTO "stretches" VALUES(3,1577836800000,1640995200000,'valid',2,0);
INSERT INTO "stretches" VALUES(3,1640995200000,1672531200000,'revoked',2,0);
INSERT INTO "stretches" VALUES(3,1672531200000,1735689600000,'valid',2,0);
INSERT INTO "stretches" VALUES(3,1735689600000,253402300800000,'expired',2,0);
INSERT INTO "stretches" VALUES(6,1797837499339,253402300800000,'revoked',NULL,0);
INSERT INTO "stretches" VALUES(7,1797837499321,1797837499339,'valid',6,0);
INSERT INTO "stretches" VALUES(7,1797837499339,253402300800000,'revoked',6,0);
INSERT INTO "stretches" VALUES(10,1797837499370,253402300800000,'valid',6,0);
INSERT INTO "stretches" VALUES(14,1797837499440,253402300800000,'valid',NULL,0);
CREATE TABLE token_use (digest text primary key, known_at bigint not null, used_at bigint);
INSERT INTO "token_use" VALUES('RErhZ2pb6uSoat5w_ycPztVqUotHKd4nAlYEco8k5bI',1797837498566,1797837499171);
CREATE TABLE tokens (
      seq integer primary key, id text not null unique, name text not null unique, role text not null,
      digest text not null unique, expires_at bigint, revoked_at bigint,
      created_at bigint not null);
INSERT INTO "tokens" VALUES(15,'2a6d32ad-a240-4f3b-ba96-d78182541f89','auditor','reader','YVROElTEB9wk3K2DOFZajgybEDMoV8C2ds0SfXpytrU',NULL,NULL,1797837499528);
CREATE TABLE webhooks (
      seq integer primary key, id text not null unique, url text not null,
      sealed_secret text not null, created_at bigint not null, disabled_at bigint, paused_until bigint);
CREATE INDEX events_issuer on events (issuer, seq);
CREATE INDEX events_subject on events (subject, issuer);
CREATE INDEX issuers_name on issuers (sort_name, seq);
CREATE INDEX authorizations_issuer on authorizations (issuer_seq, seq);
CREATE INDEX authorizations_credential on authorizations (credential_key, issuer_seq);
CREATE INDEX authorizations_schema on authorizations (schema_key, issuer_seq)
      where schema_key is not null;
CREATE INDEX recognitions_entity on recognitions (entity_key);
CREATE INDEX stretches_issuer on stretches (issuer_seq, status, ends_at);
CREATE INDEX stretches_pending on stretches (starts_at) where pending = 1;
CREATE INDEX agent_records_type on agent_records (type, created_at, key);
CREATE INDEX agent_tags_record on agent_tags (record_key);
CREATE INDEX deliveries_due on deliveries (webhook_id, state, due_at, seq);
CREATE INDEX applications_state on applications (state, seq);
CREATE INDEX authorizations_ending on authorizations (issuer_seq)
      where (withdrawals <> '[]' or changes not like '%"until":null%' or changes like '%renewed%');
CREATE INDEX identifiers_issuer on identifiers (issuer_seq);
CREATE INDEX identifiers_near on identifiers (near_key) where near_key is not null;
CREATE INDEX connection_use_order on connection_use (is_used, seen_at);
CREATE INDEX issued_credentials_address on issued_credentials (address_digest);
CREATE INDEX issued_credentials_issuance on issued_credentials (issuance_id)
      where issuance_id is not null;
CREATE INDEX issued_credentials_waiting on issued_credentials (revoked_at)
      where revoked_at is not null and published_at is null;
CREATE INDEX issued_credentials_notify on issued_credentials (notify_at)
      where notify_at is not null;
COMMIT;
