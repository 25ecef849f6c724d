import { hsalsa } from '@noble/ciphers/salsa.js'
import { base58 } from '@scure/base'
import { RegistryError } from '../rules/errors.js'
import { isObject, parseJson } from '../rules/json.js'

// The envelope of RFC 0019, in its authenticated form only.

export const ENVELOPE_TYPE = 'application/didcomm-envelope-enc'
const MAX_RECIPIENTS = 16
const CIPHER = 'xchacha20poly1305_ietf'

export interface Sealed<Bytes> {
  ciphertext: Bytes
  tag: Bytes
  iv: Bytes
}

/** NaCl's calls and the encodings, by libsodium in the server and in plain JavaScript in the client. */
export interface Ciphers<Bytes> {
  bytesOf(text: string): Bytes
  textOf(bytes: Bytes): string
  encode(bytes: Bytes): string
  /** Undefined unless the text is the one base64url spelling of its bytes, padded or not. */
  decode(text: unknown): Bytes | undefined
  random(length: number): Bytes
  sealBox(data: Bytes, theirBoxKey: Bytes): Bytes
  secretBox(data: Bytes, nonce: Bytes, key: Uint8Array): Bytes
  /** Like `decrypt`, it throws if its input does not authenticate. */
  openSecretBox(boxed: Bytes, nonce: Bytes, key: Uint8Array): Bytes
  encrypt(data: Bytes, aad: Bytes, iv: Bytes, key: Bytes): Sealed<Bytes>
  decrypt(sealed: Sealed<Bytes>, aad: Bytes, key: Bytes): Bytes
}

export interface Envelope<Bytes> extends Sealed<Bytes> {
  wire: { protected: string; iv: string; ciphertext: string; tag: string }
  recipients: { kid: string; sender: Bytes; encryptedKey: Bytes; nonce: Bytes }[]
}

/** What is worked out once for a pair of keys, so that each envelope costs less. */
export interface Channel {
  ourKid: string
  theirKid: string
  /** That of `crypto_box`. */
  sharedKey: Uint8Array
  /** Our name, sealed for them. Sealing it afresh would hide nothing: their `kid` is in the clear. */
  sealedSender: string
}

const SIGMA = new Uint32Array(new TextEncoder().encode('expand 32-byte k').buffer)

/** `crypto_box_beforenm`, from the X25519 secret that two keys share. */
export function boxKeyOf(sharedSecret: Uint8Array): Uint8Array {
  const key = new Uint32Array(8)
  hsalsa(SIGMA, new Uint32Array(Uint8Array.from(sharedSecret).buffer), new Uint32Array(4), key)
  return new Uint8Array(key.buffer)
}

function malformed(complaint: string): RegistryError {
  return new RegistryError('invalid', 'malformed-envelope', `the envelope ${complaint}`)
}

export class Envelopes<Bytes extends Uint8Array> {
  constructor(private readonly ciphers: Ciphers<Bytes>) {}

  /** Takes both Ed25519 public keys, their X25519 key, and the X25519 secret that the two share. */
  channel(
    ours: Uint8Array,
    theirs: Uint8Array,
    theirBoxKey: Bytes,
    sharedSecret: Uint8Array,
  ): Channel {
    const { ciphers } = this
    const ourKid = base58.encode(ours)
    const sealedSender = ciphers.encode(ciphers.sealBox(ciphers.bytesOf(ourKid), theirBoxKey))
    return {
      ourKid,
      theirKid: base58.encode(theirs),
      sharedKey: boxKeyOf(sharedSecret),
      sealedSender,
    }
  }

  private member(name: string, value: unknown, length?: number): Bytes {
    const bytes = this.ciphers.decode(value)
    if (bytes && bytes.length === (length ?? bytes.length)) return bytes
    throw malformed(`needs "${name}" in base64url${length ? `, of ${length} bytes` : ''}`)
  }

  private recipient(entry: unknown): Envelope<Bytes>['recipients'][number] {
    const header = isObject(entry) ? entry.header : undefined
    if (!isObject(entry) || !isObject(header)) throw malformed('has a recipient without a header')
    const { kid } = header
    if (typeof kid !== 'string' || kid.length > 44) throw malformed('needs a base58 key as "kid"')
    const sender = this.member('sender', header.sender)
    if (sender.length > 128) throw malformed('has too long a "sender"')
    const encryptedKey = this.member('encrypted_key', entry.encrypted_key, 48)
    return { kid, sender, encryptedKey, nonce: this.member('header.iv', header.iv, 24) }
  }

  parse(text: string): Envelope<Bytes> {
    const outer = parseJson(text)
    if (!isObject(outer)) throw malformed('is not a JSON object')
    if ('@type' in outer) {
      throw new RegistryError('invalid', 'plaintext-refused', 'send the message in an envelope')
    }
    const header = parseJson(this.ciphers.textOf(this.member('protected', outer.protected)))
    if (!isObject(header) || header.enc !== CIPHER) throw malformed(`must use ${CIPHER}`)
    if (header.alg !== 'Authcrypt') {
      const message = 'only Authcrypt envelopes are accepted, since the sender must be known'
      throw new RegistryError('invalid', 'authcrypt-required', message)
    }
    const { recipients } = header
    if (
      !Array.isArray(recipients) ||
      recipients.length === 0 ||
      recipients.length > MAX_RECIPIENTS
    ) {
      throw malformed(`must have 1 to ${MAX_RECIPIENTS} recipients`)
    }
    return {
      recipients: recipients.map((entry) => this.recipient(entry)),
      iv: this.member('iv', outer.iv, 12),
      tag: this.member('tag', outer.tag, 16),
      ciphertext: this.member('ciphertext', outer.ciphertext),
      wire: {
        protected: String(outer.protected),
        iv: String(outer.iv),
        ciphertext: String(outer.ciphertext),
        tag: String(outer.tag),
      },
    }
  }

  /**
   * Undefined unless the channel's other party made this very envelope. Only they and we can box a
   * content key under the shared key, and that key authenticates the header and the body.
   */
  open(
    envelope: Envelope<Bytes>,
    channel: Pick<Channel, 'ourKid' | 'sharedKey'>,
  ): string | undefined {
    const { ciphers } = this
    const ours = envelope.recipients.find((recipient) => recipient.kid === channel.ourKid)
    if (!ours) return undefined
    try {
      const key = ciphers.openSecretBox(ours.encryptedKey, ours.nonce, channel.sharedKey)
      return ciphers.textOf(
        ciphers.decrypt(envelope, ciphers.bytesOf(envelope.wire.protected), key),
      )
    } catch {
      return undefined
    }
  }

  /** The content key and both nonces are new each time. */
  seal(plaintext: string, channel: Channel): string {
    const { random, encode, bytesOf, secretBox, encrypt } = this.ciphers
    const [key, nonce, iv] = [random(32), random(24), random(12)]
    // Written out, since base58 and base64url need no escaping and the ciphertext may be long.
    const header = `{"kid":"${channel.theirKid}","iv":"${encode(nonce)}","sender":"${channel.sealedSender}"}`
    const recipient = `{"encrypted_key":"${encode(secretBox(key, nonce, channel.sharedKey))}","header":${header}}`
    const aad = encode(
      bytesOf(`{"enc":"${CIPHER}","typ":"JWM/1.0","alg":"Authcrypt","recipients":[${recipient}]}`),
    )
    const { ciphertext, tag } = encrypt(bytesOf(plaintext), bytesOf(aad), iv, key)
    return `{"protected":"${aad}","iv":"${encode(iv)}","ciphertext":"${encode(ciphertext)}","tag":"${encode(tag)}"}`
  }
}
