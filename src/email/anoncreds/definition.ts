import { isIP } from 'node:net'
import { type AgentContext, Kms } from '@credo-ts/core'
import { identityKey } from '../../agent/identity.js'
import { hostOf } from '../../network/address-rule.js'
import type { Signer } from '../../network/signatures.js'
import { multibaseOf } from '../../rules/did-documents.js'
import { RegistryError } from '../../rules/errors.js'
import type { JsonObject } from '../../rules/json.js'
import { type Database, type Db, readMeta, writeMeta } from '../../storage/database.js'
import type { Vault } from '../../storage/vault.js'
import { attest } from './attested-resources.js'
import { LOG_FILE, writeFile, writeResource } from './files.js'
import type { Library } from './library.js'
import type { Keyed } from './native.js'
import { SCHEMA } from './schema.js'
import { createDid, isDidOf } from './webvh.js'

const RECORD = 'anoncreds-definition'
const KEY_ID = 'webvh'

export interface Definition extends Keyed {
  did: string
  schemaId: string
  keyProof: JsonObject
}

export interface DefinitionSettings {
  context: AgentContext
  database: Database
  vault: Vault
  library: Library
  publicUrl: string
}

export async function hasDefinition(db: Db): Promise<boolean> {
  return (await readMeta(db, RECORD)) !== undefined
}

export function checkPublicUrl(publicUrl: string): void {
  const url = new URL(publicUrl)
  if (url.hostname === 'localhost' || (url.protocol === 'https:' && !isIP(hostOf(url)))) return
  const message = 'a did:webvh needs a --public-url with https:// and a host name, or on localhost'
  throw new RegistryError('invalid', 'bad-setting', message)
}

/** The issuer's DID, schema and definition. At the first start it makes them, all or none. */
export async function loadDefinition(
  settings: DefinitionSettings,
): Promise<{ definition: Definition; signer: Signer }> {
  const { context, database, vault, library, publicUrl } = settings
  const key = multibaseOf(await identityKey(context, KEY_ID))
  const kms = context.resolve(Kms.KeyManagementApi)
  const sign = async (data: Buffer): Promise<Uint8Array> =>
    (await kms.sign({ keyId: KEY_ID, algorithm: 'EdDSA', data })).signature
  const signerOf = (did: string): Signer => ({ did, kid: `${did}#${key}`, sign })

  const sealed = await readMeta(database.reader, RECORD)
  if (sealed !== undefined) {
    const definition: Definition = JSON.parse(vault.open(sealed).toString())
    if (isDidOf(definition.did, publicUrl)) return { definition, signer: signerOf(definition.did) }
    const message = `this folder's credentials are of ${definition.did}, which ${publicUrl} cannot serve; keep the --public-url and --port, or use another --data-dir`
    throw new RegistryError('conflict', 'bad-setting', message)
  }

  const { did, log } = await createDid(publicUrl, key, sign)
  const [signer, content] = [signerOf(did), { issuerId: did, ...SCHEMA }]
  const schema = await attest(signer, 'anonCredsSchema', content)
  const made = await library.run('createDefinition', { schemaId: schema.id, schema: content })
  const published = await attest(signer, 'anonCredsCredDef', made.content)
  const definition = { ...made, id: published.id, did, schemaId: schema.id }
  await database.writer.transaction().execute(async (db) => {
    await writeFile(db, LOG_FILE, log)
    await writeResource(db, schema)
    await writeResource(db, published)
    await writeMeta(db, RECORD, vault.seal(Buffer.from(JSON.stringify(definition))))
  })
  return { definition, signer }
}
