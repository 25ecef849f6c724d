import { createPrivateKey, randomUUID, sign } from 'node:crypto'
import { promisify } from 'node:util'
import { type AgentContext, Kms } from '@credo-ts/core'
import { LRUCache } from 'lru-cache'
import { jwkOf } from '../network/public-keys.js'
import type { Database } from '../storage/database.js'
import type { Vault } from '../storage/vault.js'
import * as sodium from './sodium.js'

const LONG_BYTES = 1024 * 1024

const EDDSA = ['EdDSA', 'Ed25519']

interface StoredKey {
  signing: sodium.KeyPair
  box: sodium.KeyPair
}

function bytes(value: Uint8Array | string | undefined): sodium.Bytes {
  return typeof value === 'string' ? Buffer.from(value, 'base64url') : Buffer.from(value ?? [])
}

/** The built-in wallet's keys: Ed25519, and the ciphers of a DIDComm v1 envelope. */
export class SodiumKeys implements Kms.KeyManagementService {
  readonly backend = 'sodium'
  private readonly opened = new LRUCache<string, StoredKey>({ max: 1000 })

  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  isOperationSupported(_context: AgentContext, request: Kms.KmsOperation): boolean {
    switch (request.operation) {
      case 'createKey':
        return request.type.kty === 'OKP' && request.type.crv === 'Ed25519'
      case 'sign':
      case 'verify':
        return EDDSA.includes(request.algorithm)
      case 'encrypt':
      case 'decrypt': {
        const { algorithm } = 'encryption' in request ? request.encryption : request.decryption
        if (!request.keyAgreement) return algorithm === 'C20P'
        return (
          algorithm === 'XSALSA20-POLY1305' && request.keyAgreement.algorithm === 'ECDH-HSALSA20'
        )
      }
      default:
        return request.operation !== 'importKey'
    }
  }

  async load(keyId: string): Promise<StoredKey> {
    const key = await this.find(keyId)
    if (!key) throw new Kms.KeyManagementKeyNotFoundError(keyId, [this.backend])
    return key
  }

  private async find(keyId: string): Promise<StoredKey | undefined> {
    const cached = this.opened.get(keyId)
    if (cached) return cached
    const query = this.database.reader.selectFrom('agent_keys').select('sealed_seed')
    const row = await query.where('id', '=', keyId).executeTakeFirst()
    if (!row) return undefined
    const signing = sodium.signingKeyPair(this.vault.open(row.sealed_seed))
    const key = { signing, box: sodium.boxKeyPair(signing) }
    this.opened.set(keyId, key)
    return key
  }

  async getPublicKey(_context: AgentContext, keyId: string): Promise<Kms.KmsJwkPublic | null> {
    const key = await this.find(keyId)
    return key ? { ...jwkOf(key.signing.publicKey), kid: keyId } : null
  }

  // Credo's signature is generic over key types; isOperationSupported lets only Ed25519 by.
  createKey<Type extends Kms.KmsCreateKeyType>(
    context: AgentContext,
    options: Kms.KmsCreateKeyOptions<Type>,
  ): Promise<Kms.KmsCreateKeyReturn<Type>>
  async createKey(
    _context: AgentContext,
    { keyId = randomUUID() }: Kms.KmsCreateKeyOptions,
  ): Promise<Kms.KmsCreateKeyReturn> {
    const seed = sodium.random(32)
    const row = { id: keyId, sealed_seed: this.vault.seal(seed) }
    await this.database.writer.insertInto('agent_keys').values(row).execute()
    const publicJwk = { ...jwkOf(sodium.signingKeyPair(seed).publicKey), kid: keyId }
    return { keyId, publicJwk }
  }

  async importKey(): Promise<never> {
    throw new Kms.KeyManagementAlgorithmNotSupportedError('importing a key', this.backend)
  }

  async deleteKey(_context: AgentContext, { keyId }: Kms.KmsDeleteKeyOptions): Promise<boolean> {
    this.opened.delete(keyId)
    const query = this.database.writer.deleteFrom('agent_keys').where('id', '=', keyId)
    return (await query.executeTakeFirst()).numDeletedRows > 0
  }

  async sign(_context: AgentContext, options: Kms.KmsSignOptions): Promise<Kms.KmsSignReturn> {
    const { signing } = await this.load(options.keyId)
    if (options.data.length < LONG_BYTES)
      return { signature: sodium.sign(bytes(options.data), signing.secretKey) }
    // Node signs on its own threads, and so holds up no query.
    const [d, x] = [signing.secretKey.subarray(0, 32), signing.publicKey].map((part) =>
      part.toString('base64url'),
    )
    const key = createPrivateKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', d, x } })
    return { signature: new Uint8Array(await promisify(sign)(null, options.data, key)) }
  }

  async verify(context: AgentContext, options: Kms.KmsVerifyOptions): Promise<Kms.KmsVerifyReturn> {
    const { key, signature, data } = options
    const publicJwk = key.keyId ? await this.getPublicKey(context, key.keyId) : key.publicJwk
    if (publicJwk?.kty !== 'OKP' || publicJwk.crv !== 'Ed25519') return { verified: false }
    const verified = sodium.verify(bytes(signature), bytes(data), bytes(publicJwk.x))
    return verified ? { verified, publicJwk } : { verified }
  }

  async encrypt(
    _context: AgentContext,
    { key, encryption, data }: Kms.KmsEncryptOptions,
  ): Promise<Kms.KmsEncryptReturn> {
    if (encryption.algorithm === 'C20P' && key.privateJwk) {
      const [aad, iv] = [bytes(encryption.aad), bytes(encryption.iv ?? sodium.random(12))]
      const { ciphertext, tag } = sodium.chachaSeal(bytes(data), aad, iv, bytes(key.privateJwk.k))
      return { encrypted: ciphertext, iv, tag }
    }
    if (key.keyAgreement?.algorithm !== 'ECDH-HSALSA20') throw this.unsupported(encryption)
    const { keyId, externalPublicJwk } = key.keyAgreement
    const theirs = bytes(externalPublicJwk.x)
    if (keyId === undefined) return { encrypted: sodium.sealBox(bytes(data), theirs) }
    const iv = sodium.random(24)
    return { encrypted: sodium.box(bytes(data), iv, theirs, (await this.load(keyId)).box), iv }
  }

  async decrypt(
    _context: AgentContext,
    { key, decryption, encrypted }: Kms.KmsDecryptOptions,
  ): Promise<Kms.KmsDecryptReturn> {
    const [ciphertext, iv] = [bytes(encrypted), bytes(decryption.iv)]
    if (decryption.algorithm === 'C20P' && key.privateJwk) {
      const sealed = { ciphertext, iv, tag: bytes(decryption.tag) }
      return { data: sodium.chachaOpen(sealed, bytes(decryption.aad), bytes(key.privateJwk.k)) }
    }
    if (key.keyAgreement?.algorithm !== 'ECDH-HSALSA20') throw this.unsupported(decryption)
    const { keyId, externalPublicJwk } = key.keyAgreement
    const ours = (await this.load(keyId)).box
    // A named sender always means crypto_box, even with no nonce: a sealed box proves no sender.
    if (!externalPublicJwk) return { data: sodium.openSealedBox(ciphertext, ours) }
    return { data: sodium.openBox(ciphertext, iv, bytes(externalPublicJwk.x), ours) }
  }

  randomBytes(_context: AgentContext, { length }: Kms.KmsRandomBytesOptions): sodium.Bytes {
    return sodium.random(length)
  }

  private unsupported({ algorithm }: { algorithm: string }): Error {
    return new Kms.KeyManagementAlgorithmNotSupportedError(algorithm, this.backend)
  }
}
