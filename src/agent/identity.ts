import { isIP } from 'node:net'
import {
  type AgentContext,
  DidDocument,
  DidRepository,
  DidsApi,
  JsonTransformer,
  Kms,
} from '@credo-ts/core'
import { DidCommOutOfBandService } from '@credo-ts/didcomm'
import { Mutex } from 'async-mutex'
import { hostOf } from '../network/address-rule.js'
import type { Signer, Signers } from '../network/signatures.js'
import { FIRST_KEY_ID, SIGNING_KEYS, type SigningKey } from '../registry/history/signing-keys.js'
import { didWebOf, multibaseOf } from '../rules/did-documents.js'
import type { JsonObject } from '../rules/json.js'
import { type Database, readMeta, writeMeta } from '../storage/database.js'
import { DIDCOMM_KEY, didDocumentOf } from './did-document.js'

export interface CurrentKey extends Signer {
  document: JsonObject
}

/** The public half of a key in the wallet, made at first use. */
export async function identityKey(context: AgentContext, keyId = FIRST_KEY_ID): Promise<Buffer> {
  const kms = context.resolve(Kms.KeyManagementApi)
  const jwk = await kms.getPublicKey({ keyId }).catch(async (error: unknown) => {
    if (!(error instanceof Kms.KeyManagementKeyNotFoundError)) throw error
    return (await kms.createKey({ keyId, type: { kty: 'OKP', crv: 'Ed25519' } })).publicJwk
  })
  if (jwk.kty !== 'OKP') throw new Error('the identity key is not an Ed25519 key')
  return Buffer.from(jwk.x, 'base64url')
}

/** Credo leaves a request made to a public DID waiting for approval, and has no setting for it. */
function acceptRequestsToDid(context: AgentContext): void {
  const service = context.resolve(DidCommOutOfBandService)
  const create = service.createFromImplicitInvitation.bind(service)
  service.createFromImplicitInvitation = (scope, request) =>
    create(scope, { ...request, autoAcceptConnection: true })
}

/** Gives Credo the document, and takes the secret of the key before out of the wallet. */
async function adopt(
  context: AgentContext,
  publicUrl: string,
  keys: SigningKey[],
): Promise<CurrentKey> {
  const { key, walletId: keyId } = keys.at(-1) ?? {}
  if (!key || !keyId) throw new Error('the wallet has no signing key')
  const isWeb = publicUrl.startsWith('https:') && !isIP(hostOf(new URL(publicUrl)))
  const did = isWeb ? didWebOf(publicUrl) : `did:key:${key}`
  const document = didDocumentOf(did, publicUrl, key, keys)

  // Credo finds a key by its DID record, and must find only one.
  const records = context.resolve(DidRepository)
  const stored = await records.findByQuery(context, { methodSpecificIdentifier: key })
  for (const record of [...stored, ...(await records.getCreatedDids(context, { method: 'web' }))]) {
    if (record.did !== did && record.keys?.[0]?.kmsKeyId.startsWith(FIRST_KEY_ID))
      await records.delete(context, record)
  }
  await context.resolve(DidsApi).import({
    did,
    didDocument: JsonTransformer.fromJSON(document, DidDocument),
    keys: [`#${key}`, DIDCOMM_KEY].map((id) => ({ didDocumentRelativeKeyId: id, kmsKeyId: keyId })),
    overwrite: true,
  })
  const kms = context.resolve(Kms.KeyManagementApi)
  const earlier = keys.slice(0, -1).findLast(({ walletId }) => walletId)?.walletId
  if (earlier) await kms.deleteKey({ keyId: earlier })

  const sign = async (data: Buffer): Promise<Uint8Array> =>
    (await kms.sign({ keyId, algorithm: 'EdDSA', data })).signature
  return { did, kid: `${did}#${key}`, document, sign }
}

/** The registry's DID: a did:web where the public URL allows one, and else the did:key of its key. */
export class Identity implements Signers {
  private readonly adopting = new Mutex()

  private constructor(
    readonly context: AgentContext,
    private readonly database: Database,
    private readonly publicUrl: string,
    private adopted: { stored: string; key: CurrentKey },
  ) {}

  /** No other instance may be starting. */
  static async load(
    context: AgentContext,
    database: Database,
    publicUrl: string,
  ): Promise<Identity> {
    let stored = await readMeta(database.reader, SIGNING_KEYS)
    if (stored === undefined) {
      const key = multibaseOf(await identityKey(context))
      stored = JSON.stringify([{ key, state: 'current', since: null, walletId: FIRST_KEY_ID }])
      await writeMeta(database.writer, SIGNING_KEYS, stored)
    }
    acceptRequestsToDid(context)
    return new Identity(context, database, publicUrl, {
      stored,
      key: await adopt(context, publicUrl, JSON.parse(stored)),
    })
  }

  get did(): string {
    return this.adopted.key.did
  }

  /** It asks the database each time, so that no instance signs with a key that another has replaced. */
  async current(): Promise<CurrentKey> {
    const read = (): Promise<string | undefined> => readMeta(this.database.reader, SIGNING_KEYS)
    if ((await read()) === this.adopted.stored) return this.adopted.key
    return this.adopting.runExclusive(() =>
      this.database.exclusively(async () => {
        const stored = (await read()) ?? '[]'
        if (stored !== this.adopted.stored)
          this.adopted = {
            stored,
            key: await adopt(this.context, this.publicUrl, JSON.parse(stored)),
          }
        return this.adopted.key
      }),
    )
  }
}
