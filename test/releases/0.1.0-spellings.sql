BEGIN TRANSACTION;
CREATE TABLE agent_keys (id text primary key, sealed_seed text not null);
INSERT INTO "agent_keys" VALUES('identity','eDgJsY/MQCUycWkVce2OrZclzJr0WmvZdywblZL0UDaSqo/uX9QPxrXe5/w+trlNxAzu379+LGJM4z7C9SHOVO19Ea/FN+He');
INSERT INTO "agent_keys" VALUES('7d0657cd-2aa2-4645-ac72-0a8174046e38','tVMyDyQfIvfFNnNLgKXTd88ds540Uyn3F5mx+PI3qja3br/Fpy6i0eL9gk49GbyMphRqQ5oG+lwS4Ee1krYPs4lp9nRuHwWY');
CREATE TABLE agent_records (
      key text primary key, type text not null, created_at bigint not null,
      value text not null, tags text not null);
INSERT INTO "agent_records" VALUES('StorageVersionRecord/STORAGE_VERSION_RECORD_ID','StorageVersionRecord',1797748622640,'{"metadata":{},"id":"STORAGE_VERSION_RECORD_ID","createdAt":"2026-12-20T06:37:02.640Z","storageVersion":"0.5","updatedAt":"2026-12-20T06:37:02.640Z"}','{}');
INSERT INTO "agent_records" VALUES('DidRecord/c0d4a856-470f-4524-8cb3-d4ee60e7e90c','DidRecord',1797748622663,'{"metadata":{},"id":"c0d4a856-470f-4524-8cb3-d4ee60e7e90c","did":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","role":"created","didDocument":{"@context":["https://www.w3.org/ns/did/v1","https://w3id.org/security/suites/jws-2020/v1","https://w3id.org/security/suites/ed25519-2018/v1"],"id":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","verificationMethod":[{"id":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","type":"JsonWebKey2020","controller":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","publicKeyJwk":{"kty":"OKP","crv":"Ed25519","x":"tQvQKf3uBRbAUREosbzMsLm2NXMTualDm18eD1rowG8"}},{"id":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#didcomm-key","type":"Ed25519VerificationKey2018","controller":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","publicKeyBase58":"DBjEyNmYayXyBMdsw8dMhyowfrdBSGacrPgXHdcZXjJW"}],"authentication":["did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#didcomm-key"],"assertionMethod":["did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#didcomm-key"],"service":[{"id":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#didcomm","serviceEndpoint":"http://localhost:42663/didcomm","type":"did-communication","priority":0,"recipientKeys":["did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#didcomm-key"],"routingKeys":[],"accept":["didcomm/aip1","didcomm/aip2;env=rfc19"]},{"id":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#trqp","type":"TRQP","serviceEndpoint":"http://localhost:42663"},{"id":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t#governance","type":"GovernanceFramework","serviceEndpoint":"http://localhost:42663/governance.json"}]},"createdAt":"2026-12-20T06:37:02.663Z","keys":[{"didDocumentRelativeKeyId":"#z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","kmsKeyId":"identity"},{"didDocumentRelativeKeyId":"#didcomm-key","kmsKeyId":"identity"}],"updatedAt":"2026-12-20T06:37:02.663Z"}','{"role":"created","method":"key","did":"did:key:z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","methodSpecificIdentifier":"z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t","recipientKeyFingerprints":["z6MkrdzHZd1yvX2SHrUachbCZ5MwVRu2r9pyYQbT7uaaSx5t"]}');
INSERT INTO "agent_records" VALUES('OutOfBandRecord/b5dcb76c-5a8f-4518-8127-84bfeaeadc39','OutOfBandRecord',1797748622695,'{"metadata":{},"id":"b5dcb76c-5a8f-4518-8127-84bfeaeadc39","createdAt":"2026-12-20T06:37:02.695Z","outOfBandInvitation":{"@type":"https://didcomm.org/out-of-band/1.1/invitation","@id":"6d7a93e6-75d3-424a-b99a-50d83ffdd3de","label":"Test Authority","accept":["didcomm/aip1","didcomm/aip2;env=rfc19"],"handshake_protocols":["https://didcomm.org/didexchange/1.1","https://didcomm.org/connections/1.0"],"services":[{"id":"#inline-0","serviceEndpoint":"http://localhost:42663/didcomm","type":"did-communication","recipientKeys":["did:key:z6MkpeX3tSxjC8DnebbjuUjjfK24FErKETCzhtaCjoAxC75y"],"routingKeys":[]},{"id":"#inline-1","serviceEndpoint":"ws://localhost:42663/didcomm","type":"did-communication","recipientKeys":["did:key:z6MkpeX3tSxjC8DnebbjuUjjfK24FErKETCzhtaCjoAxC75y"],"routingKeys":[]}]},"role":"sender","state":"await-response","autoAcceptConnection":true,"reusable":true,"invitationInlineServiceKeys":[{"kmsKeyId":"7d0657cd-2aa2-4645-ac72-0a8174046e38","recipientKeyFingerprint":"z6MkpeX3tSxjC8DnebbjuUjjfK24FErKETCzhtaCjoAxC75y"},{"kmsKeyId":"7d0657cd-2aa2-4645-ac72-0a8174046e38","recipientKeyFingerprint":"z6MkpeX3tSxjC8DnebbjuUjjfK24FErKETCzhtaCjoAxC75y"}],"updatedAt":"2026-12-20T06:37:02.695Z"}','{"recipientKeyFingerprints":["z6MkpeX3tSxjC8DnebbjuUjjfK24FErKETCzhtaCjoAxC75y","z6MkpeX3tSxjC8DnebbjuUjjfK24FErKETCzhtaCjoAxC75y"],"role":"sender","state":"await-response","invitationId":"6d7a93e6-75d3-424a-b99a-50d83ffdd3de","threadId":"6d7a93e6-75d3-424a-b99a-50d83ffdd3de"}');
CREATE TABLE agent_tags (
      digest text not null, record_key text not null, primary key (digest, record_key)) without rowid;
INSERT INTO "agent_tags" VALUES('AL1H-RtattzHXjG0zVkPY_','DidRecord/c0d4a856-470f-4524-8cb3-d4ee60e7e90c');
INSERT INTO "agent_tags" VALUES('SpbO0i7HRHvD0S79SFBM_Q','DidRecord/c0d4a856-470f-4524-8cb3-d4ee60e7e90c');
INSERT INTO "agent_tags" VALUES('Ym6GtRfxNpAagPNJ_IgRgS','DidRecord/c0d4a856-470f-4524-8cb3-d4ee60e7e90c');
INSERT INTO "agent_tags" VALUES('hTtLjlggfatSXadGgbpTWv','DidRecord/c0d4a856-470f-4524-8cb3-d4ee60e7e90c');
INSERT INTO "agent_tags" VALUES('k_WVPE2FMP7fK4rg9Me06O','DidRecord/c0d4a856-470f-4524-8cb3-d4ee60e7e90c');
INSERT INTO "agent_tags" VALUES('AxpaAhiD1nTmL5_JDLKP9K','OutOfBandRecord/b5dcb76c-5a8f-4518-8127-84bfeaeadc39');
INSERT INTO "agent_tags" VALUES('BIGgyfDKCjfRwLSTmyfVzE','OutOfBandRecord/b5dcb76c-5a8f-4518-8127-84bfeaeadc39');
INSERT INTO "agent_tags" VALUES('IiPd6baYWmxw40_l0cNxde','OutOfBandRecord/b5dcb76c-5a8f-4518-8127-84bfeaeadc39');
INSERT INTO "agent_tags" VALUES('kxyt4pnXeXHMvIgPDoeG-I','OutOfBandRecord/b5dcb76c-5a8f-4518-8127-84bfeaeadc39');
INSERT INTO "agent_tags" VALUES('zP0Q83fcWX8UwMgKCt8Jkv','OutOfBandRecord/b5dcb76c-5a8f-4518-8127-84bfeaeadc39');
CREATE TABLE applications (
      seq integer primary key, id text not null unique, link_digest text not null unique,
      state text not null, request text not null, challenge text not null,
      created_at bigint not null, proven_at bigint, decided_at bigint, reason text);
CREATE TABLE authorizations (
      seq integer primary key, id text not null unique, issuer_seq bigint not null,
      credential_id text not null, credential_key text not null, schema_id text, schema_key text,
      format text not null, task text not null,
      changes text not null, changed_at bigint not null, changed_seq bigint not null);
INSERT INTO "authorizations" VALUES(2,'01a2922b-0686-7628-a5ab-e8a981674216',1,'Email','Email',NULL,NULL,'jsonld','issuance','[{"type":"granted","at":1767225601000,"until":null},{"type":"revoked","at":1767225603000}]',1767225603000,4);
INSERT INTO "authorizations" VALUES(3,'01a2922b-068f-76aa-bf50-9f9251de6ec4',1,'Email','Email',NULL,NULL,'json-ld','issuance','[{"type":"granted","at":1767225601000,"until":null}]',1767225601000,3);
INSERT INTO "authorizations" VALUES(6,'01a2922b-06cd-76d9-96f6-d594d359ac24',5,'Email','Email',NULL,NULL,'jsonld','issuance','[{"type":"granted","at":1767225605000,"until":null}]',1767225605000,6);
INSERT INTO "authorizations" VALUES(7,'01a2922b-06ce-7208-a486-d85a6b0dce1f',5,'Email','Email',NULL,NULL,'json-ld','issuance','[{"type":"granted","at":1767225605000,"until":null}]',1767225605000,7);
INSERT INTO "authorizations" VALUES(9,'01a2922b-06e1-723b-82f1-41cef805d4e1',8,'Email','Email',NULL,NULL,'jwt','issuance','[{"type":"granted","at":1767225607000,"until":null}]',1767225607000,9);
INSERT INTO "authorizations" VALUES(11,'01a2922b-06f1-744b-b2f7-7783fb57789e',10,'Email','Email',NULL,NULL,'jwt','issuance','[{"type":"granted","at":1767225609000,"until":null}]',1767225609000,11);
INSERT INTO "authorizations" VALUES(12,'01a2922b-06f1-744b-b2f7-7a33f8ea9bd9',10,'Phone','Phone',NULL,NULL,'jwt','issuance','[{"type":"granted","at":1767225609000,"until":null}]',1767225609000,12);
INSERT INTO "authorizations" VALUES(14,'01a2922b-0701-70ba-a9a0-789a8b85928c',13,'MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3','MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3',NULL,NULL,'anoncreds','issuance','[{"type":"granted","at":1767225611000,"until":null},{"type":"revoked","at":1767225613000}]',1767225613000,16);
INSERT INTO "authorizations" VALUES(15,'01a2922b-0702-747d-91bf-d3123e66c2e4',13,'MTYqmTBoLT7KLP5RNfgK3b:3:CL:160342:default','MTYqmTBoLT7KLP5RNfgK3b:3:CL:160342:default','MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3','MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3','anoncreds','issuance','[{"type":"granted","at":1767225611000,"until":null}]',1767225611000,15);
INSERT INTO "authorizations" VALUES(18,'01a2922b-0710-707e-a606-e3cb8dd6f3c4',17,'Email','Email',NULL,NULL,'jwt','issuance','[{"type":"granted","at":1767225615000,"until":null},{"type":"revoked","at":1767225617000}]',1767225617000,20);
INSERT INTO "authorizations" VALUES(19,'01a2922b-0710-707e-a606-e7dfaada8dd1',17,'Phone','Phone',NULL,NULL,'jwt','issuance','[{"type":"granted","at":1767225615000,"until":null},{"type":"revoked","at":1767225617000}]',1767225617000,21);
INSERT INTO "authorizations" VALUES(23,'01a2922b-0720-720d-abff-22df5d64cd77',22,'Email','Email',NULL,NULL,'jwt','issuance','[{"type":"granted","at":1767225619000,"until":1780272000000}]',1767225619000,23);
CREATE TABLE deliveries (
      seq integer primary key, id text not null unique, webhook_id text not null,
      payload text not null, state text not null, failures integer not null,
      attempts text not null, due_at bigint not null);
CREATE TABLE events (
      seq integer primary key, type text not null, actor text not null,
      recorded_at bigint not null, effective_at bigint not null,
      issuer text, subject text, reason text, data text not null, hash text not null);
INSERT INTO "events" VALUES(1,'issuer.added','admin',1767225601000,1767225601000,'did:example:revoked',NULL,NULL,'{"name":"did:example:revoked","website":null,"email":null,"aliases":[]}','dff05c746f2481804febca629379dded229ddb82f0e70593c3a34fea57784d01');
INSERT INTO "events" VALUES(2,'authorization.granted','admin',1767225601000,1767225601000,'did:example:revoked','01a2922b-0686-7628-a5ab-e8a981674216',NULL,'{"credentialId":"Email","schemaId":null,"format":"jsonld","task":"issuance","validUntil":null}','85c11c4726d0ed6799fd2c7b9e6f091b88cb9dd2a0b0032b236bf50698bf1233');
INSERT INTO "events" VALUES(3,'authorization.granted','admin',1767225601000,1767225601000,'did:example:revoked','01a2922b-068f-76aa-bf50-9f9251de6ec4',NULL,'{"credentialId":"Email","schemaId":null,"format":"json-ld","task":"issuance","validUntil":null}','2f7277e000adc2b9fd6d0df69b51dedd2d7809a3fc41172cd24861c4e2ff0625');
INSERT INTO "events" VALUES(4,'authorization.revoked','admin',1767225603000,1767225603000,'did:example:revoked','01a2922b-0686-7628-a5ab-e8a981674216',NULL,'{}','d3069740eb6b509a62ef4b3affca67b0125b59b4370780166933f4dbe95f5654');
INSERT INTO "events" VALUES(5,'issuer.added','admin',1767225605000,1767225605000,'did:example:both',NULL,NULL,'{"name":"did:example:both","website":null,"email":null,"aliases":[]}','c76b70e85421c927fa584cb30b7612bc0a2ad761793bced33f301f4965fc19e4');
INSERT INTO "events" VALUES(6,'authorization.granted','admin',1767225605000,1767225605000,'did:example:both','01a2922b-06cd-76d9-96f6-d594d359ac24',NULL,'{"credentialId":"Email","schemaId":null,"format":"jsonld","task":"issuance","validUntil":null}','f4dcc8745a4e4c0497908abf4834aa6d6ad41700314487700b2d2f1879910373');
INSERT INTO "events" VALUES(7,'authorization.granted','admin',1767225605000,1767225605000,'did:example:both','01a2922b-06ce-7208-a486-d85a6b0dce1f',NULL,'{"credentialId":"Email","schemaId":null,"format":"json-ld","task":"issuance","validUntil":null}','8aea5bf96fb0da4404bf1b139b3a126ec15fefe0f1d4b0a43c0bbe029a7b8593');
INSERT INTO "events" VALUES(8,'issuer.added','admin',1767225607000,1767225607000,'did:ethr:0xAB00000000000000000000000000000000000001',NULL,NULL,'{"name":"did:ethr:0xAB00000000000000000","website":null,"email":null,"aliases":[]}','1a84533786bef391c812a67468bf03d7b9a04008f2cf4e4fc03add51255e729f');
INSERT INTO "events" VALUES(9,'authorization.granted','admin',1767225607000,1767225607000,'did:ethr:0xAB00000000000000000000000000000000000001','01a2922b-06e1-723b-82f1-41cef805d4e1',NULL,'{"credentialId":"Email","schemaId":null,"format":"jwt","task":"issuance","validUntil":null}','0711a51763c1e6aab66eddaba1f4d7d420f60c06518c4119e511a7e12f5aa37b');
INSERT INTO "events" VALUES(10,'issuer.added','admin',1767225609000,1767225609000,'did:ethr:0xab00000000000000000000000000000000000001',NULL,NULL,'{"name":"did:ethr:0xab00000000000000000","website":null,"email":null,"aliases":[]}','40a630c6ed0ed9f7373e05b9f85655b037c1203d080c450679fba02852da6d87');
INSERT INTO "events" VALUES(11,'authorization.granted','admin',1767225609000,1767225609000,'did:ethr:0xab00000000000000000000000000000000000001','01a2922b-06f1-744b-b2f7-7783fb57789e',NULL,'{"credentialId":"Email","schemaId":null,"format":"jwt","task":"issuance","validUntil":null}','58a4ec653686ee9e2bd386722d96f6b7bc982d27973964db47f0a2604bed4155');
INSERT INTO "events" VALUES(12,'authorization.granted','admin',1767225609000,1767225609000,'did:ethr:0xab00000000000000000000000000000000000001','01a2922b-06f1-744b-b2f7-7a33f8ea9bd9',NULL,'{"credentialId":"Phone","schemaId":null,"format":"jwt","task":"issuance","validUntil":null}','af01220767f0ac25f33d5db0797525a3ff7eac69b4c2494bcc0208f64df7cf78');
INSERT INTO "events" VALUES(13,'issuer.added','admin',1767225611000,1767225611000,'MTYqmTBoLT7KLP5RNfgK3b',NULL,NULL,'{"name":"MTYqmTBoLT7KLP5RNfgK3b","website":null,"email":null,"aliases":[]}','254684010619df9edc32d5c6679b537b4d638a65b30fbf23a6acdc318a30768e');
INSERT INTO "events" VALUES(14,'authorization.granted','admin',1767225611000,1767225611000,'MTYqmTBoLT7KLP5RNfgK3b','01a2922b-0701-70ba-a9a0-789a8b85928c',NULL,'{"credentialId":"MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3","schemaId":null,"format":"anoncreds","task":"issuance","validUntil":null}','aa1fdf1c779fbfbfb91f3f6a6e7401b1177d81e87d0b2666659fbc45e50a35fb');
INSERT INTO "events" VALUES(15,'authorization.granted','admin',1767225611000,1767225611000,'MTYqmTBoLT7KLP5RNfgK3b','01a2922b-0702-747d-91bf-d3123e66c2e4',NULL,'{"credentialId":"MTYqmTBoLT7KLP5RNfgK3b:3:CL:160342:default","schemaId":"MTYqmTBoLT7KLP5RNfgK3b:2:verified-email:1.2.3","format":"anoncreds","task":"issuance","validUntil":null}','ecb522eab32e12180db66a8f1d87896f60c00092c9abc536d7aa0b7c479a004e');
INSERT INTO "events" VALUES(16,'authorization.revoked','admin',1767225613000,1767225613000,'MTYqmTBoLT7KLP5RNfgK3b','01a2922b-0701-70ba-a9a0-789a8b85928c',NULL,'{}','6445acc0a4e97c0ed2f7d0ed522e9bdb500aad6beea8dd4b752ba3de7dace708');
INSERT INTO "events" VALUES(17,'issuer.added','admin',1767225615000,1767225615000,'did:example:whole',NULL,NULL,'{"name":"did:example:whole","website":null,"email":null,"aliases":[]}','041b78e4fbf0f96b5af70372e0d22c1e1c80f16d99a9b6353bb75ee0a823a75b');
INSERT INTO "events" VALUES(18,'authorization.granted','admin',1767225615000,1767225615000,'did:example:whole','01a2922b-0710-707e-a606-e3cb8dd6f3c4',NULL,'{"credentialId":"Email","schemaId":null,"format":"jwt","task":"issuance","validUntil":null}','6da6ebf595e2a04967aa9d899b418d56bd4b42329a37c417622da64ee7a16b73');
INSERT INTO "events" VALUES(19,'authorization.granted','admin',1767225615000,1767225615000,'did:example:whole','01a2922b-0710-707e-a606-e7dfaada8dd1',NULL,'{"credentialId":"Phone","schemaId":null,"format":"jwt","task":"issuance","validUntil":null}','d0a31ca70d72e741bbe0b99f0be568a72b6864950445ba779c65e6719fc9783e');
INSERT INTO "events" VALUES(20,'authorization.revoked','admin',1767225617000,1767225617000,'did:example:whole','01a2922b-0710-707e-a606-e3cb8dd6f3c4',NULL,'{}','404f28fdcc065115628aead7573a231a7672449f0729633e96349e5554feac49');
INSERT INTO "events" VALUES(21,'authorization.revoked','admin',1767225617000,1767225617000,'did:example:whole','01a2922b-0710-707e-a606-e7dfaada8dd1',NULL,'{}','1f32b688d0dec6f5801ede0b5e49bc58f46abf625d71f8f05051efd74b56b9c4');
INSERT INTO "events" VALUES(22,'issuer.added','admin',1767225619000,1767225619000,'did:example:lapsing',NULL,NULL,'{"name":"did:example:lapsing","website":null,"email":null,"aliases":[]}','210076a4892f15caaba879031577fb314c92ad33d706314799158c3ea233657e');
INSERT INTO "events" VALUES(23,'authorization.granted','admin',1767225619000,1767225619000,'did:example:lapsing','01a2922b-0720-720d-abff-22df5d64cd77',NULL,'{"credentialId":"Email","schemaId":null,"format":"jwt","task":"issuance","validUntil":"2026-06-01T00:00:00.000Z"}','16ce7217551f2c1630a528276762f05e6939d418ca0535e4e6b65f3ed155835f');
INSERT INTO "events" VALUES(24,'webhook.added','admin',1767225621000,1767225621000,NULL,'e16349b4-43e1-489d-ba03-0bfd6a1f9a3a',NULL,'{"origin":"http://127.0.0.1:1"}','f38d81285a3203ef2fb578e005c3f6c310d4fd829daac808db0b4d19095bd206');
CREATE TABLE identifiers (key text primary key, issuer_seq bigint not null) without rowid;
INSERT INTO "identifiers" VALUES('did:example:revoked',1);
INSERT INTO "identifiers" VALUES('did:example:both',5);
INSERT INTO "identifiers" VALUES('did:ethr:0xAB00000000000000000000000000000000000001',8);
INSERT INTO "identifiers" VALUES('did:ethr:0xab00000000000000000000000000000000000001',10);
INSERT INTO "identifiers" VALUES('MTYqmTBoLT7KLP5RNfgK3b',13);
INSERT INTO "identifiers" VALUES('did:example:whole',17);
INSERT INTO "identifiers" VALUES('did:example:lapsing',22);
CREATE TABLE issuers (
      seq integer primary key, did text not null, name text not null, website text, email text,
      aliases text not null, search_text text not null, sort_name text not null);
INSERT INTO "issuers" VALUES(1,'did:example:revoked','did:example:revoked',NULL,NULL,'[]','did:example:revoked
did:example:revoked','did:example:revoked');
INSERT INTO "issuers" VALUES(5,'did:example:both','did:example:both',NULL,NULL,'[]','did:example:both
did:example:both','did:example:both');
INSERT INTO "issuers" VALUES(8,'did:ethr:0xAB00000000000000000000000000000000000001','did:ethr:0xAB00000000000000000',NULL,NULL,'[]','did:ethr:0xab00000000000000000
did:ethr:0xab00000000000000000000000000000000000001','did:ethr:0xab00000000000000000');
INSERT INTO "issuers" VALUES(10,'did:ethr:0xab00000000000000000000000000000000000001','did:ethr:0xab00000000000000000',NULL,NULL,'[]','did:ethr:0xab00000000000000000
did:ethr:0xab00000000000000000000000000000000000001','did:ethr:0xab00000000000000000');
INSERT INTO "issuers" VALUES(13,'MTYqmTBoLT7KLP5RNfgK3b','MTYqmTBoLT7KLP5RNfgK3b',NULL,NULL,'[]','mtyqmtbolt7klp5rnfgk3b
mtyqmtbolt7klp5rnfgk3b','mtyqmtbolt7klp5rnfgk3b');
INSERT INTO "issuers" VALUES(17,'did:example:whole','did:example:whole',NULL,NULL,'[]','did:example:whole
did:example:whole','did:example:whole');
INSERT INTO "issuers" VALUES(22,'did:example:lapsing','did:example:lapsing',NULL,NULL,'[]','did:example:lapsing
did:example:lapsing','did:example:lapsing');
CREATE TABLE "kysely_migration" ("name" varchar(255) not null primary key, "timestamp" varchar(255) not null);
INSERT INTO "kysely_migration" VALUES('0001-registry','2026-12-20T06:37:02.548Z');
INSERT INTO "kysely_migration" VALUES('0002-operations','2026-12-20T06:37:02.549Z');
CREATE TABLE "kysely_migration_lock" ("id" varchar(255) not null primary key, "is_locked" integer default 0 not null);
INSERT INTO "kysely_migration_lock" VALUES('migration_lock',0);
CREATE TABLE meta (name text primary key, value text not null);
INSERT INTO "meta" VALUES('head','24:f38d81285a3203ef2fb578e005c3f6c310d4fd829daac808db0b4d19095bd206');
INSERT INTO "meta" VALUES('wallet','builtin');
INSERT INTO "meta" VALUES('vault','/QaUgg8F8Jhtd4gRHbeVCg==:KvgMXAq4Ss+0qfA/BDFqEYUNioSnhCRF9jW/akM4FNND7YQ/9mSFKvdPXknJ');
INSERT INTO "meta" VALUES('invitation','b5dcb76c-5a8f-4518-8127-84bfeaeadc39');
INSERT INTO "meta" VALUES('deliveries','0');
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
CREATE TABLE retired_connections (
      id text primary key, connection_id text not null, retired_at bigint not null);
CREATE TABLE sessions (
      digest text primary key, token_digest text not null, expires_at bigint not null);
CREATE TABLE stretches (
      subject_seq bigint not null, starts_at bigint not null, ends_at bigint not null,
      status text not null, issuer_seq bigint, pending integer not null,
      primary key (subject_seq, starts_at)) without rowid;
INSERT INTO "stretches" VALUES(2,1767225601000,1767225603000,'valid',1,0);
INSERT INTO "stretches" VALUES(2,1767225603000,253402300800000,'revoked',1,0);
INSERT INTO "stretches" VALUES(3,1767225601000,253402300800000,'valid',1,0);
INSERT INTO "stretches" VALUES(6,1767225605000,253402300800000,'valid',5,0);
INSERT INTO "stretches" VALUES(7,1767225605000,253402300800000,'valid',5,0);
INSERT INTO "stretches" VALUES(9,1767225607000,253402300800000,'valid',8,0);
INSERT INTO "stretches" VALUES(11,1767225609000,253402300800000,'valid',10,0);
INSERT INTO "stretches" VALUES(12,1767225609000,253402300800000,'valid',10,0);
INSERT INTO "stretches" VALUES(14,1767225611000,1767225613000,'valid',13,0);
INSERT INTO "stretches" VALUES(14,1767225613000,253402300800000,'revoked',13,0);
INSERT INTO "stretches" VALUES(15,1767225611000,253402300800000,'valid',13,0);
INSERT INTO "stretches" VALUES(18,1767225615000,1767225617000,'valid',17,0);
INSERT INTO "stretches" VALUES(18,1767225617000,253402300800000,'revoked',17,0);
INSERT INTO "stretches" VALUES(19,1767225615000,1767225617000,'valid',17,0);
INSERT INTO "stretches" VALUES(19,1767225617000,253402300800000,'revoked',17,0);
INSERT INTO "stretches" VALUES(23,1767225619000,1780272000000,'valid',22,0);
INSERT INTO "stretches" VALUES(23,1780272000000,253402300800000,'expired',22,1);
CREATE TABLE tokens (
      seq integer primary key, id text not null unique, name text not null unique, role text not null,
      digest text not null unique, expires_at bigint, revoked_at bigint,
      created_at bigint not null);
CREATE TABLE webhooks (
      seq integer primary key, id text not null unique, url text not null,
      sealed_secret text not null, created_at bigint not null);
INSERT INTO "webhooks" VALUES(24,'e16349b4-43e1-489d-ba03-0bfd6a1f9a3a','http://127.0.0.1:1/','uEtN1g501xeXatawTmJO2Q65TGXZb84v3gYfAorrosY3/u5pRHr1ZlRtzWLKAOoI+5PMPpU7xYPmR0ZAZCFESKDb6g7rLo7j',1767225621000);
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
