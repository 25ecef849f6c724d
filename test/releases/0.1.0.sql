BEGIN TRANSACTION;
CREATE TABLE agent_keys (id text primary key, sealed_seed text not null);
INSERT INTO "agent_keys" VALUES('identity','dPNWN4SNRvvKJz9HuoHM4h+Jtmfo4QzjpN8QiIRbfhkQPkdwzqcvx3lwJUjzCZTu/bUkjMISfveeYzsXuLafHQChxC+JtpLj');
INSERT INTO "agent_keys" VALUES('f8f19086-509a-410d-8da5-b87690fd75c4','q3cY+cad4uNkTO55iceGtdi/rRf7zm8vGC02TgNgkgZkF/grEUh65UgdiyQlC/D67JmbW0aIOTTDiZKVdAhSzb37QLk5MU74');
INSERT INTO "agent_keys" VALUES('88d1a02b-6bf3-4477-918e-4920922a9087','yVwomINQ70oYZmfMFXtkFLpglnwe3YVvYaJMBnZzRQHCz9lIAqFVsMPPBQH5druSncmYFdWXyJCfw4fNqPImfFXNjLbS7Bwy');
CREATE TABLE agent_records (
      key text primary key, type text not null, created_at bigint not null,
      value text not null, tags text not null);
INSERT INTO "agent_records" VALUES('StorageVersionRecord/STORAGE_VERSION_RECORD_ID','StorageVersionRecord',1797736921779,'{"metadata":{},"id":"STORAGE_VERSION_RECORD_ID","createdAt":"2026-12-20T03:22:01.779Z","storageVersion":"0.5","updatedAt":"2026-12-20T03:22:01.779Z"}','{}');
INSERT INTO "agent_records" VALUES('DidRecord/c5a7e5eb-5ead-4f1f-bebf-342212fd8a58','DidRecord',1797736921802,'{"metadata":{},"id":"c5a7e5eb-5ead-4f1f-bebf-342212fd8a58","did":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","role":"created","didDocument":{"@context":["https://www.w3.org/ns/did/v1","https://w3id.org/security/suites/jws-2020/v1","https://w3id.org/security/suites/ed25519-2018/v1"],"id":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","verificationMethod":[{"id":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","type":"JsonWebKey2020","controller":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","publicKeyJwk":{"kty":"OKP","crv":"Ed25519","x":"xxSrdf7XM_G4CYTJPMgisxhgYAt-xqQSZ3U-6iUYbUk"}},{"id":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#didcomm-key","type":"Ed25519VerificationKey2018","controller":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","publicKeyBase58":"EQ8QuzJ9bfKcYg1YU8Tdv9ifqTVWKxF2mYf1gokAoP3W"}],"authentication":["did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#didcomm-key"],"assertionMethod":["did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#didcomm-key"],"service":[{"id":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#didcomm","serviceEndpoint":"http://localhost:3000/didcomm","type":"did-communication","priority":0,"recipientKeys":["did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#didcomm-key"],"routingKeys":[],"accept":["didcomm/aip1","didcomm/aip2;env=rfc19"]},{"id":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#trqp","type":"TRQP","serviceEndpoint":"http://localhost:3000"},{"id":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt#governance","type":"GovernanceFramework","serviceEndpoint":"http://localhost:3000/governance.json"}]},"createdAt":"2026-12-20T03:22:01.802Z","keys":[{"didDocumentRelativeKeyId":"#z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","kmsKeyId":"identity"},{"didDocumentRelativeKeyId":"#didcomm-key","kmsKeyId":"identity"}],"updatedAt":"2026-12-20T03:22:01.802Z"}','{"role":"created","method":"key","did":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","methodSpecificIdentifier":"z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt","recipientKeyFingerprints":["z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt"]}');
INSERT INTO "agent_records" VALUES('OutOfBandRecord/c5300269-cb82-4134-ad70-9c9c002458f3','OutOfBandRecord',1797736921820,'{"metadata":{},"id":"c5300269-cb82-4134-ad70-9c9c002458f3","createdAt":"2026-12-20T03:22:01.820Z","outOfBandInvitation":{"@type":"https://didcomm.org/out-of-band/1.1/invitation","@id":"233895f4-147f-44be-9a81-39ee8dcbef2a","label":"Test Authority","accept":["didcomm/aip1","didcomm/aip2;env=rfc19"],"handshake_protocols":["https://didcomm.org/didexchange/1.1","https://didcomm.org/connections/1.0"],"services":[{"id":"#inline-0","serviceEndpoint":"http://localhost:3000/didcomm","type":"did-communication","recipientKeys":["did:key:z6Mkpd1r7LdLXdS4JTZgXw2ph2ArqEQFmFseS1f9xYC2h58Q"],"routingKeys":[]},{"id":"#inline-1","serviceEndpoint":"ws://localhost:3000/didcomm","type":"did-communication","recipientKeys":["did:key:z6Mkpd1r7LdLXdS4JTZgXw2ph2ArqEQFmFseS1f9xYC2h58Q"],"routingKeys":[]}]},"role":"sender","state":"await-response","autoAcceptConnection":true,"reusable":true,"invitationInlineServiceKeys":[{"kmsKeyId":"f8f19086-509a-410d-8da5-b87690fd75c4","recipientKeyFingerprint":"z6Mkpd1r7LdLXdS4JTZgXw2ph2ArqEQFmFseS1f9xYC2h58Q"},{"kmsKeyId":"f8f19086-509a-410d-8da5-b87690fd75c4","recipientKeyFingerprint":"z6Mkpd1r7LdLXdS4JTZgXw2ph2ArqEQFmFseS1f9xYC2h58Q"}],"updatedAt":"2026-12-20T03:22:01.820Z"}','{"recipientKeyFingerprints":["z6Mkpd1r7LdLXdS4JTZgXw2ph2ArqEQFmFseS1f9xYC2h58Q","z6Mkpd1r7LdLXdS4JTZgXw2ph2ArqEQFmFseS1f9xYC2h58Q"],"role":"sender","state":"await-response","invitationId":"233895f4-147f-44be-9a81-39ee8dcbef2a","threadId":"233895f4-147f-44be-9a81-39ee8dcbef2a"}');
INSERT INTO "agent_records" VALUES('DidRecord/5613228d-eaea-40d7-95ba-076742ec33ba','DidRecord',1797736922334,'{"metadata":{},"id":"5613228d-eaea-40d7-95ba-076742ec33ba","did":"did:peer:2.Vz6Mkh7dAqL15YtcTCzd46PfFEpefouPS5xwgnBXC1y4pfMGM.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","role":"received","createdAt":"2026-12-20T03:22:02.334Z","updatedAt":"2026-12-20T03:22:02.334Z"}','{"recipientKeyFingerprints":["z6Mkh7dAqL15YtcTCzd46PfFEpefouPS5xwgnBXC1y4pfMGM"],"role":"received","method":"peer","did":"did:peer:2.Vz6Mkh7dAqL15YtcTCzd46PfFEpefouPS5xwgnBXC1y4pfMGM.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","methodSpecificIdentifier":"2.Vz6Mkh7dAqL15YtcTCzd46PfFEpefouPS5xwgnBXC1y4pfMGM.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0"}');
INSERT INTO "agent_records" VALUES('ConnectionRecord/241f6f90-3692-4fa4-b42d-efc2aea0f50d','ConnectionRecord',1797736922336,'{"metadata":{},"connectionTypes":[],"previousDids":[],"previousTheirDids":[],"id":"241f6f90-3692-4fa4-b42d-efc2aea0f50d","createdAt":"2026-12-20T03:22:02.336Z","did":"did:peer:2.Vz6MktR5VeeNTGiZUfu9si2yKfyz4i7bprAfBEZpM9MGAkcMQ.Ez6LSsnhtLzL3J7Ti68ydM3Hyi4b6zd16DVJvjkoZKkVGbedf.SeyJzIjoiaHR0cDovL2xvY2FsaG9zdDozMDAwL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MCwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119.SeyJzIjoid3M6Ly9sb2NhbGhvc3Q6MzAwMC9kaWRjb21tIiwidCI6ImRpZC1jb21tdW5pY2F0aW9uIiwicHJpb3JpdHkiOjEsInJlY2lwaWVudEtleXMiOlsiI2tleS0xIl0sInIiOltdfQ","theirDid":"did:peer:2.Vz6Mkh7dAqL15YtcTCzd46PfFEpefouPS5xwgnBXC1y4pfMGM.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","theirLabel":"Peer","state":"completed","role":"responder","autoAcceptConnection":true,"threadId":"bfd125bf-966c-4faf-9ffe-64273f1ba941","protocol":"https://didcomm.org/didexchange/1.x","outOfBandId":"c5300269-cb82-4134-ad70-9c9c002458f3","updatedAt":"2026-12-20T03:22:02.385Z"}','{"state":"completed","role":"responder","threadId":"bfd125bf-966c-4faf-9ffe-64273f1ba941","did":"did:peer:2.Vz6MktR5VeeNTGiZUfu9si2yKfyz4i7bprAfBEZpM9MGAkcMQ.Ez6LSsnhtLzL3J7Ti68ydM3Hyi4b6zd16DVJvjkoZKkVGbedf.SeyJzIjoiaHR0cDovL2xvY2FsaG9zdDozMDAwL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MCwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119.SeyJzIjoid3M6Ly9sb2NhbGhvc3Q6MzAwMC9kaWRjb21tIiwidCI6ImRpZC1jb21tdW5pY2F0aW9uIiwicHJpb3JpdHkiOjEsInJlY2lwaWVudEtleXMiOlsiI2tleS0xIl0sInIiOltdfQ","theirDid":"did:peer:2.Vz6Mkh7dAqL15YtcTCzd46PfFEpefouPS5xwgnBXC1y4pfMGM.SeyJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJzIjoiZGlkY29tbTp0cmFuc3BvcnQvcXVldWUiLCJyZWNpcGllbnRLZXlzIjpbIiNrZXktMSJdLCJwcmlvcml0eSI6MH0","outOfBandId":"c5300269-cb82-4134-ad70-9c9c002458f3","connectionTypes":[],"previousDids":[],"previousTheirDids":[]}');
INSERT INTO "agent_records" VALUES('DidRecord/4a2217c1-44c8-4d4d-8f58-b1a6b47f41a4','DidRecord',1797736922347,'{"metadata":{},"id":"4a2217c1-44c8-4d4d-8f58-b1a6b47f41a4","did":"did:peer:2.Vz6MktR5VeeNTGiZUfu9si2yKfyz4i7bprAfBEZpM9MGAkcMQ.Ez6LSsnhtLzL3J7Ti68ydM3Hyi4b6zd16DVJvjkoZKkVGbedf.SeyJzIjoiaHR0cDovL2xvY2FsaG9zdDozMDAwL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MCwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119.SeyJzIjoid3M6Ly9sb2NhbGhvc3Q6MzAwMC9kaWRjb21tIiwidCI6ImRpZC1jb21tdW5pY2F0aW9uIiwicHJpb3JpdHkiOjEsInJlY2lwaWVudEtleXMiOlsiI2tleS0xIl0sInIiOltdfQ","role":"created","createdAt":"2026-12-20T03:22:02.347Z","keys":[{"didDocumentRelativeKeyId":"#key-1","kmsKeyId":"88d1a02b-6bf3-4477-918e-4920922a9087"},{"didDocumentRelativeKeyId":"#key-2","kmsKeyId":"88d1a02b-6bf3-4477-918e-4920922a9087"}],"updatedAt":"2026-12-20T03:22:02.347Z"}','{"recipientKeyFingerprints":["z6MktR5VeeNTGiZUfu9si2yKfyz4i7bprAfBEZpM9MGAkcMQ","z6MktR5VeeNTGiZUfu9si2yKfyz4i7bprAfBEZpM9MGAkcMQ"],"role":"created","method":"peer","did":"did:peer:2.Vz6MktR5VeeNTGiZUfu9si2yKfyz4i7bprAfBEZpM9MGAkcMQ.Ez6LSsnhtLzL3J7Ti68ydM3Hyi4b6zd16DVJvjkoZKkVGbedf.SeyJzIjoiaHR0cDovL2xvY2FsaG9zdDozMDAwL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MCwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119.SeyJzIjoid3M6Ly9sb2NhbGhvc3Q6MzAwMC9kaWRjb21tIiwidCI6ImRpZC1jb21tdW5pY2F0aW9uIiwicHJpb3JpdHkiOjEsInJlY2lwaWVudEtleXMiOlsiI2tleS0xIl0sInIiOltdfQ","methodSpecificIdentifier":"2.Vz6MktR5VeeNTGiZUfu9si2yKfyz4i7bprAfBEZpM9MGAkcMQ.Ez6LSsnhtLzL3J7Ti68ydM3Hyi4b6zd16DVJvjkoZKkVGbedf.SeyJzIjoiaHR0cDovL2xvY2FsaG9zdDozMDAwL2RpZGNvbW0iLCJ0IjoiZGlkLWNvbW11bmljYXRpb24iLCJwcmlvcml0eSI6MCwicmVjaXBpZW50S2V5cyI6WyIja2V5LTEiXSwiciI6W119.SeyJzIjoid3M6Ly9sb2NhbGhvc3Q6MzAwMC9kaWRjb21tIiwidCI6ImRpZC1jb21tdW5pY2F0aW9uIiwicHJpb3JpdHkiOjEsInJlY2lwaWVudEtleXMiOlsiI2tleS0xIl0sInIiOltdfQ"}');
CREATE TABLE agent_tags (
      digest text not null, record_key text not null, primary key (digest, record_key)) without rowid;
INSERT INTO "agent_tags" VALUES('-h8iad9JgTMa2cu38IR_Zl','ConnectionRecord/241f6f90-3692-4fa4-b42d-efc2aea0f50d');
INSERT INTO "agent_tags" VALUES('Jg7vV0vUrALIzwzpJT9tpO','ConnectionRecord/241f6f90-3692-4fa4-b42d-efc2aea0f50d');
INSERT INTO "agent_tags" VALUES('RxCaUI64ExVfltohSL5zot','ConnectionRecord/241f6f90-3692-4fa4-b42d-efc2aea0f50d');
INSERT INTO "agent_tags" VALUES('Vvu5aGl-Ds0oqfrqlp7V9N','ConnectionRecord/241f6f90-3692-4fa4-b42d-efc2aea0f50d');
INSERT INTO "agent_tags" VALUES('XR8b9pDU0MDIyqTeGY6tY0','ConnectionRecord/241f6f90-3692-4fa4-b42d-efc2aea0f50d');
INSERT INTO "agent_tags" VALUES('ePDRV-feZFNnQOQPpalaO3','ConnectionRecord/241f6f90-3692-4fa4-b42d-efc2aea0f50d');
INSERT INTO "agent_tags" VALUES('1TEy-N3krwcRlk_G8MdhMZ','DidRecord/4a2217c1-44c8-4d4d-8f58-b1a6b47f41a4');
INSERT INTO "agent_tags" VALUES('82RJ95DKtmESkO-tgQYhDc','DidRecord/4a2217c1-44c8-4d4d-8f58-b1a6b47f41a4');
INSERT INTO "agent_tags" VALUES('Md_OEdQ4aZ8L7sHb8Etz_k','DidRecord/4a2217c1-44c8-4d4d-8f58-b1a6b47f41a4');
INSERT INTO "agent_tags" VALUES('hTtLjlggfatSXadGgbpTWv','DidRecord/4a2217c1-44c8-4d4d-8f58-b1a6b47f41a4');
INSERT INTO "agent_tags" VALUES('qHvlAJyd8XHJedQqu6nC7O','DidRecord/4a2217c1-44c8-4d4d-8f58-b1a6b47f41a4');
INSERT INTO "agent_tags" VALUES('82RJ95DKtmESkO-tgQYhDc','DidRecord/5613228d-eaea-40d7-95ba-076742ec33ba');
INSERT INTO "agent_tags" VALUES('M2o0DUbP8k968Jy0h0KZ9d','DidRecord/5613228d-eaea-40d7-95ba-076742ec33ba');
INSERT INTO "agent_tags" VALUES('PqTOveqcTHPbn0gLdpnVk7','DidRecord/5613228d-eaea-40d7-95ba-076742ec33ba');
INSERT INTO "agent_tags" VALUES('kcPhOmVO4O9zL-OP0aOUo2','DidRecord/5613228d-eaea-40d7-95ba-076742ec33ba');
INSERT INTO "agent_tags" VALUES('km9snk_z2TLFnd71e6_x7V','DidRecord/5613228d-eaea-40d7-95ba-076742ec33ba');
INSERT INTO "agent_tags" VALUES('DOtL3pSpZiACiYgAHCGye1','DidRecord/c5a7e5eb-5ead-4f1f-bebf-342212fd8a58');
INSERT INTO "agent_tags" VALUES('RMn157yKdZm69Bk0ZIy1ih','DidRecord/c5a7e5eb-5ead-4f1f-bebf-342212fd8a58');
INSERT INTO "agent_tags" VALUES('VHU8MamHNmGYHhvZx7ke95','DidRecord/c5a7e5eb-5ead-4f1f-bebf-342212fd8a58');
INSERT INTO "agent_tags" VALUES('hTtLjlggfatSXadGgbpTWv','DidRecord/c5a7e5eb-5ead-4f1f-bebf-342212fd8a58');
INSERT INTO "agent_tags" VALUES('k_WVPE2FMP7fK4rg9Me06O','DidRecord/c5a7e5eb-5ead-4f1f-bebf-342212fd8a58');
INSERT INTO "agent_tags" VALUES('AxpaAhiD1nTmL5_JDLKP9K','OutOfBandRecord/c5300269-cb82-4134-ad70-9c9c002458f3');
INSERT INTO "agent_tags" VALUES('BIGgyfDKCjfRwLSTmyfVzE','OutOfBandRecord/c5300269-cb82-4134-ad70-9c9c002458f3');
INSERT INTO "agent_tags" VALUES('NZ0rptZLkn0pV9mOd4af_l','OutOfBandRecord/c5300269-cb82-4134-ad70-9c9c002458f3');
INSERT INTO "agent_tags" VALUES('ckJNZZ9H4FdFiEr3KW1HBL','OutOfBandRecord/c5300269-cb82-4134-ad70-9c9c002458f3');
INSERT INTO "agent_tags" VALUES('fAGG705p4jfBPrPUdK89h4','OutOfBandRecord/c5300269-cb82-4134-ad70-9c9c002458f3');
CREATE TABLE applications (
      seq integer primary key, id text not null unique, link_digest text not null unique,
      state text not null, request text not null, challenge text not null,
      created_at bigint not null, proven_at bigint, decided_at bigint, reason text);
CREATE TABLE authorizations (
      seq integer primary key, id text not null unique, issuer_seq bigint not null,
      credential_id text not null, credential_key text not null, schema_id text, schema_key text,
      format text not null, task text not null,
      changes text not null, changed_at bigint not null, changed_seq bigint not null);
INSERT INTO "authorizations" VALUES(2,'01a29178-7c13-766b-9f27-1da85416f1b6',1,'Email','Email',NULL,NULL,'jwt','issuance','[{"type":"granted","at":1577836800000,"until":null},{"type":"revoked","at":1640995200000},{"type":"reinstated","at":1672531200000}]',1797736922184,4);
CREATE TABLE deliveries (
      seq integer primary key, id text not null unique, webhook_id text not null,
      payload text not null, state text not null, failures integer not null,
      attempts text not null, due_at bigint not null);
CREATE TABLE events (
      seq integer primary key, type text not null, actor text not null,
      recorded_at bigint not null, effective_at bigint not null,
      issuer text, subject text, reason text, data text not null, hash text not null);
INSERT INTO "events" VALUES(1,'issuer.added','admin',1797736922126,1797736922126,'did:example:acme',NULL,NULL,'{"name":"Société Acme","website":null,"email":null,"aliases":["did:example:alias"]}','cc66c9b1853561d5fd560e8e9e0986c5e4a84461f02ed9f53a874333ead6eb48');
INSERT INTO "events" VALUES(2,'authorization.granted','admin',1797736922126,1577836800000,'did:example:acme','01a29178-7c13-766b-9f27-1da85416f1b6',NULL,'{"credentialId":"Email","schemaId":null,"format":"jwt","task":"issuance","validUntil":null}','eba20bca96ca3043e8295c409ab282ef7dd159bcdd28ce1e9e9040a30bc992e2');
INSERT INTO "events" VALUES(3,'authorization.revoked','admin',1797736922167,1640995200000,'did:example:acme','01a29178-7c13-766b-9f27-1da85416f1b6','Key stolen','{}','f768ba3272ef1c7d10f89e4cfd114a7403c445ca2d8ffda4751b5d3485e33044');
INSERT INTO "events" VALUES(4,'authorization.reinstated','admin',1797736922184,1672531200000,'did:example:acme','01a29178-7c13-766b-9f27-1da85416f1b6',NULL,'{}','04d719c77edd07a177341502eb491dffa608cd5a89c04778e20c2070f5965f29');
INSERT INTO "events" VALUES(5,'recognition.granted','admin',1797736922204,1577836800000,NULL,'01a29178-7c5d-729c-87c4-0c89dfe07dc0',NULL,'{"entityId":"did:example:peer","action":"recognize","resource":"ecosystem","validUntil":null}','a4e819bc49f034b53aad47ddf4896c7f32c4a2bf55c556e3e216c0591bdef44a');
INSERT INTO "events" VALUES(6,'token.created','admin',1797736922215,1797736922215,NULL,'730f7f0a-7c6e-4995-9bc0-f75032455724',NULL,'{"name":"ann","role":"reader","expiresAt":null}','670917c5155a2f020f95629f5e1a17c99a111c284d4218a36482afec43c31763');
CREATE TABLE identifiers (key text primary key, issuer_seq bigint not null) without rowid;
INSERT INTO "identifiers" VALUES('did:example:acme',1);
INSERT INTO "identifiers" VALUES('did:example:alias',1);
CREATE TABLE issuers (
      seq integer primary key, did text not null, name text not null, website text, email text,
      aliases text not null, search_text text not null, sort_name text not null);
INSERT INTO "issuers" VALUES(1,'did:example:acme','Société Acme',NULL,NULL,'["did:example:alias"]','societe acme
did:example:acme
did:example:alias','societe acme');
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-registry','2026-12-20T03:22:01.692Z');
INSERT INTO "kysely_migration" VALUES('0002-operations','2026-12-20T03:22:01.694Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE meta (name text primary key, value text not null);
INSERT INTO "meta" VALUES('head','6:670917c5155a2f020f95629f5e1a17c99a111c284d4218a36482afec43c31763');
INSERT INTO "meta" VALUES('wallet','builtin');
INSERT INTO "meta" VALUES('vault','KEWlywguQJL3cy6c0pHTjw==:E6loM4ldmi7GFNr4HS4vVeTIhSyzUDCGHMUc8tew/hoWC7p+lcbNxDlbWMTW');
INSERT INTO "meta" VALUES('invitation','c5300269-cb82-4134-ad70-9c9c002458f3');
CREATE TABLE publication_parts (
      number bigint not null, document text not null, part integer not null, gzip text not null,
      primary key (number, document, part));
INSERT INTO "publication_parts" VALUES(1,'governance.json',0,'H4sIAAAAAAAAA5VUTa/jNgz8K4R6tWxvUhSoT22BRdF7iwItFg+MxNjcyKIhyskzFvvfC9nJJq+vh/Rq82NmOKMv5icnMdNrNt3fZsh50q5pes7DfKidjM2wTJQC+Z5Sg4lJbTo6bQ5BDs2IHBsn0dGUtWm/37d2RDdwJJsIPR4C2V7OlCJGR/aYcKSLpJM21531Z5UYvPlUmYgjmc58HJED/OwcqZrKnCkpSzSd+VC3dWsq40ld4ilvX/8cBEZc4CyzGyAPmAFhoqQSwWGEAgPyQLCOVYoZsgBGQO8TqVaA0cNl6ztT4iNTWid6gQvn28ytujaVyTKx0yIWlZmmMuwp5rVRC5FeMLw48bQWrZLViRzxmeptQ9GlvneVpilJFidBH6/g2TsZx1pS30yJCno7JZFjs6vbprRhCHIh/zLrts2zTgEXm8UmcjwxxWwq4wZyJ4s9ctRsr2TsQeRUhgTU/DJPHjN505ldu/vBftjZXft7u+92u67d1fsf938V7cXpy5zYdCvGrmmCOAyDaO72bds292OXasz4ZPXqg/u5n+xqruXarOb4j3lJwiYMq86Utg0PovOZA/VryZebA9dSux7XukTrmbDc+TlQ3xUzWYx2W2lHXKyXd8b9rfxdnblugvsm3SxXfiXqWXNaILBmhaMkWGSuzddPlfFz5rfAV2rLFTneEvQk6q2ZY1+gXx3yDvQvdJREUJhx7KuSJw8IgeMJJAFCsX0JWAH/JmGrA+/EFEcCiQRORlI4oDvV5mv1jQq9TpzIlgBytMqvdpSYh//BZ52wvGPwK58JCN3wIHh5DrZyKBkAzDCKZlB+hW0t4DFTemQFF9Tbe+HfQA88crazkpXjg5BPwr4G2q6B/jf4P5Qeni6QGJYitg5yAc433b8Fv5wkS5F4wnK1vD1oDxPKC7C5Sd1AIxY7/QM3EnG1EQYAAA==');
INSERT INTO "publication_parts" VALUES(1,'governance.json',1,'H4sIAAAAAAAEA1MKSy3KTMtMTXHNTczMcS5KTUnNK8lMzFHSUQKLKAEAz0K9ECEAAAA=');
INSERT INTO "publication_parts" VALUES(1,'governance.json',2,'H4sIAAAAAAAAA4vVUSoqzUktVrKKBgAw/VnECwAAAA==');
INSERT INTO "publication_parts" VALUES(1,'governance.json',3,'H4sIAAAAAAAEA1WOQQrDMAwE/7Jn+wO+9xUlB2ErjYrtBEtpUkr+XkwCpddhd2c/2CauCB9IQkCSFHinsmQOFAvjcLBpVQSI6soNDo9G1RDuJ/FcSLKPjRNXE8oYHNJqwtozL24yvq8QxciqcOB9kcZ+E5ukepXdl7napL37W+oD169bl8BhnFshQ8BzMxyDA2UhPVV/3zvGcHwBdIb3Jd8AAAA=');
INSERT INTO "publication_parts" VALUES(1,'governance.json',4,'H4sIAAAAAAAAA4utBQBnPHhgAgAAAA==');
INSERT INTO "publication_parts" VALUES(1,'cte.json',0,'H4sIAAAAAAAAA6WRwW7UMBCGX8Uart4kzaqV6hMFtZwqVWihsFW1mtoT7G1iB88kYeHlUbKtgBOVevSv+b+xP/+CtzZFoR8C5g68SM+mLIOjKEEORZOG6FBCiqXNtKTYriQPLCtiwYc2sO8oSvlEKfacYuvgXkNwYMAFZx7pYH6eXT9yvtncXn7F6X1/2lzkq3P/8VN39aFp6u56//3zzWa7nb6chnfhoZc339JIOWK0BBoidgQGLjsMrbqwlphBgyO2OfTz7cDArU+qw4Ma02C9Eo+iUPWUOUVlMapM6JR4UguEKYqSpDAqdC4Ts1YYnZqOvZFyaALlheiSmoI8M4/TBWgYKfNx90lRFRVoaFLuUI4BaGiRZTf0DoVmF3VVn61O6lVdbaq1qWtT1cX6fL0FDTiIT/kVvmYdyfJuyAHM8o+mLNtksfWJxayrqir/USrSwhxreFmltELFfpoX2SFnirL78/7/lp9GuVxM/cXqM40hDfwMYzB39xrYeupwPvwGabEuFqECAAA=');
INSERT INTO "publication_parts" VALUES(1,'cte.json',1,'H4sIAAAAAAAEA6tWykxRslIKSy3KTMtMTXHNTczMcS5KTUnNK8lMzFHSUcpLzE1FUqCQClKhoOEV7O+n6+OiqVSrUw0xAqwVoQHCrQUApai7vWAAAAA=');
INSERT INTO "publication_parts" VALUES(1,'cte.json',2,'H4sIAAAAAAAAA4vVUSrKz0ktVrKqBgB4Hpk8CwAAAA==');
INSERT INTO "publication_parts" VALUES(1,'cte.json',3,'H4sIAAAAAAAEA1PKLC4uTdU1NrMwSkwyMEgySrZISTRNMk5LTDNIS01WsqpWAqtQsopWcs1NzMxRitVRSi5KTUnNK8lMzIlPyy/KTSxRslLKKi9RqgUA9JGntE4AAAA=');
INSERT INTO "publication_parts" VALUES(1,'cte.json',4,'H4sIAAAAAAAAA6XPO0/DQBAE4P+ytH7lrETKdYAwVaQImZe7i28tb2Lfmd01UYj47yjpqChoR6NPM98JTI6VWppcUAF7BvJgwZO3BzzZr9XmILytXx/e3fF+Wna3XK37p+exeuw6M272Hy/bummOb0u6o92kN7+0BNysfeR/gJBAy+gUL6tMYVbpwqSmqIvSGmMLk5XrsoEEPt1AvuI4/lFDFooB7CIBDMqE18+96iQ2z8ljUNJT1sU5eKcUQ94yXlM3pMqzaIqibjeQ9CMGzaXtcXSScxxQsr1c8PMPAZE30FcBAAA=');
INSERT INTO "publication_parts" VALUES(1,'cte.json',5,'H4sIAAAAAAAEAyXGQQqDMBAF0Lv8dSPfBIvMOVy1uJgkExCUirEgFO8uVHiLhzxlsUOXdTbRtBjkh+0zW4W870Ew1fo1F56910hGn/qsXQxFC4slPFB33XYIPH1wbB3bgZS/huQL53heC2Kmt2sAAAA=');
INSERT INTO "publication_parts" VALUES(1,'cte.json',6,'H4sIAAAAAAAAAx3LMQ6AIAwF0LswC925DUINNVoI/QzGeHej60ves7gKdItEUlghuMLWppYEaUp58K/p8BjT4NmQ1kOsnqwgy5XPZFTY8pD+lbBbUxfvF/PQ/7NZAAAA');
INSERT INTO "publication_parts" VALUES(1,'cte.json',7,'H4sIAAAAAAAEA1NKyUyxSq1IzC3ISbVKTM5NVbKqVspLBNFKwfnJmYdXlhxeqeAIkqgFALNYcAosAAAA');
INSERT INTO "publication_parts" VALUES(1,'cte.json',8,'H4sIAAAAAAAAAx3IMQ6AIAwF0Ls4K925TYUaaqAY+hmM8e4mvvG961KAyyORZjEo7nD0aZmh3SgN+ZfrhjEdmzh4r+qliYE8FWnsxFXZw+ndlvh8/Xj+xlMAAAA=');
INSERT INTO "publication_parts" VALUES(1,'cte.json',9,'H4sIAAAAAAAEA1NKyUyxSq1IzC3ISbVKTM5NVbKqVkrMyUwsjk/JTClWsopWQlEBklGKrQUA+ecfjjcAAAA=');
INSERT INTO "publication_parts" VALUES(1,'cte.json',10,'H4sIAAAAAAAAA6utra0FAGRWHVAEAAAA');
INSERT INTO "publication_parts" VALUES(1,'grants',0,'H4sIAAAAAAAEAwEQAO//AGLqyg3QrEKAAtgWbXzuQsHXMzcQAAAA');
CREATE TABLE publications (
      number integer primary key, version text not null unique, published_at bigint not null,
      digests text not null, head_seq bigint not null, settings text not null,
      stale_at bigint not null);
INSERT INTO "publications" VALUES(1,'1.0.0',1797736922393,'{"terms":"79b1b805dc051977a68aae3702732804ea4401cf14d057b3bb02458c107ab8ca","links":"73bb4cda07bcdf528fc0e75379c4afadb492d4e49f12a941d27af63ba930a52c","whole":"973c8c9654debff02c49cb026f2fc01c8df278586b141421f586434aff90244c","did":"did:key:z6MksrPTWEYawCp5fArF9hRUmFGff2mMjqVPTZZwX5iBibpt"}',6,'9c7283bcd1cb838fddcb30e4ab10afaf438f69edc5fac4697ec9e263af454cf1',253402300799999);
CREATE TABLE recognitions (
      seq integer primary key, id text not null unique, entity_id text not null,
      entity_key text not null, action text not null, resource text not null,
      changes text not null, changed_at bigint not null, changed_seq bigint not null);
INSERT INTO "recognitions" VALUES(5,'01a29178-7c5d-729c-87c4-0c89dfe07dc0','did:example:peer','did:example:peer','recognize','ecosystem','[{"type":"granted","at":1577836800000,"until":null}]',1797736922204,5);
CREATE TABLE retired_connections (
      id text primary key, connection_id text not null, retired_at bigint not null);
CREATE TABLE sessions (
      digest text primary key, token_digest text not null, expires_at bigint not null);
CREATE TABLE stretches (
      subject_seq bigint not null, starts_at bigint not null, ends_at bigint not null,
      status text not null, issuer_seq bigint, pending integer not null,
      primary key (subject_seq, starts_at)) without rowid;
INSERT INTO "stretches" VALUES(2,1577836800000,1640995200000,'valid',1,0);
INSERT INTO "stretches" VALUES(2,1640995200000,1672531200000,'revoked',1,0);
INSERT INTO "stretches" VALUES(2,1672531200000,253402300800000,'valid',1,0);
INSERT INTO "stretches" VALUES(5,1577836800000,253402300800000,'valid',NULL,0);
CREATE TABLE tokens (
      seq integer primary key, id text not null unique, name text not null unique, role text not null,
      digest text not null unique, expires_at bigint, revoked_at bigint,
      created_at bigint not null);
INSERT INTO "tokens" VALUES(6,'730f7f0a-7c6e-4995-9bc0-f75032455724','ann','reader','BHzX1Oogfbf-ZM19cdgXKwQ7nyrIFxngT3eoG1vhkIM',NULL,NULL,1797736922215);
CREATE TABLE webhooks (
      seq integer primary key, id text not null unique, url text not null,
      sealed_secret text not null, created_at bigint not null);
CREATE INDEX events_issuer on events (issuer, seq);
CREATE INDEX events_subject on events (subject, issuer);
CREATE INDEX issuers_name on issuers (sort_name, seq);
CREATE INDEX identifiers_issuer on identifiers (issuer_seq);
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
COMMIT;
