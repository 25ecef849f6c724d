import { Mutex } from 'async-mutex'
import { LRUCache } from 'lru-cache'
import type { Signer } from '../network/signatures.js'
import { RegistryError } from '../rules/errors.js'
import type { Publication, Publications } from './publications.js'

/** Ed25519 needs the whole of what it signs in memory. */
const MAX_SIGNED_BYTES = 48 * 1024 * 1024

/** Each version's CTE document as a JWT. Only its signature is kept; the rest is streamed. */
export class SignedDocuments {
  private readonly signing = new Mutex()
  /** Undefined within means too large. Ed25519 is deterministic, so a version's bytes change only with the key. */
  private readonly signatures = new LRUCache<string, { signature?: string }>({ max: 10_000 })

  constructor(private readonly publications: Publications) {}

  /** It throws before anything is sent, if it is to throw. */
  async open(publication: Publication, signer: Signer): Promise<AsyncGenerator<Buffer>> {
    const name = `${publication.number} ${signer.kid}`
    const known = (): { signature?: string } | undefined => this.signatures.get(name)
    const signed =
      known() ??
      (await this.signing.runExclusive(() => known() ?? this.sign(publication, signer, name)))
    if (signed.signature) return this.jwt(publication, signer, signed.signature)
    const message = `this version is larger than the ${MAX_SIGNED_BYTES} bytes that can be signed; read cte.json`
    throw new RegistryError('conflict', 'too-large-to-sign', message)
  }

  private async *jwt(
    publication: Publication,
    signer: Signer,
    signature: string,
  ): AsyncGenerator<Buffer> {
    yield* this.signedPart(publication, signer)
    yield Buffer.from(`.${signature}`)
  }

  private async *signedPart(publication: Publication, signer: Signer): AsyncGenerator<Buffer> {
    // An old version keeps the author it was published under, should the public URL have moved.
    const { did }: { did: string } = JSON.parse(publication.digests)
    const kid = did + signer.kid.slice(signer.did.length)
    const encoded = (bytes: Buffer): Buffer => Buffer.from(bytes.toString('base64url'))
    yield encoded(Buffer.from(JSON.stringify({ alg: 'EdDSA', typ: 'JWT', kid })))
    yield Buffer.from('.')
    // Base64 takes three bytes at a time.
    let left: Buffer = Buffer.alloc(0)
    for await (const part of this.publications.read(publication, 'cte.json')) {
      const bytes = Buffer.concat([left, part])
      const end = bytes.length - (bytes.length % 3)
      left = bytes.subarray(end)
      yield encoded(bytes.subarray(0, end))
    }
    yield encoded(left)
  }

  private async sign(
    publication: Publication,
    signer: Signer,
    name: string,
  ): Promise<{ signature?: string }> {
    let size = 0
    for await (const part of this.signedPart(publication, signer)) {
      size += part.length
      if (size * 0.75 > MAX_SIGNED_BYTES) break
    }
    const signed: { signature?: string } = {}
    if (size * 0.75 <= MAX_SIGNED_BYTES) {
      const whole = Buffer.allocUnsafe(size)
      let at = 0
      for await (const part of this.signedPart(publication, signer)) at += part.copy(whole, at)
      signed.signature = Buffer.from(await signer.sign(whole)).toString('base64url')
    }
    this.signatures.set(name, signed)
    return signed
  }
}
