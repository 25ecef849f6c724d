import { base58 } from '@scure/base'
import nacl from 'tweetnacl'
import { decodeBase64url } from '../network/base64url.js'
import { RegistryError } from '../rules/errors.js'
import { isObject, parseJson } from '../rules/json.js'
import * as sodium from './sodium.js'

// The envelope of RFC 0019, in its authenticated form only.

export const MAX_ENVELOPE_BYTES = 1024 * 1024
export const ENVELOPE_TYPE = 'application/didcomm-envelope-enc'
const MAX_RECIPIENTS = 16
const CIPHER = 'xchacha20poly1305_ietf'

interface Recipient {
  kid: string
  encryptedKey: Buffer
  nonce: Buffer
}

export interface Envelope extends sodium.Sealed {
  wire: { protected: string; iv: string; ciphertext: string; tag: string }
  recipients: Recipient[]
}

function malformed(complaint: string): RegistryError {
  return new RegistryError('invalid', 'malformed-envelope', `the envelope ${complaint}`)
}

function member(name: string, value: unknown, length?: number): sodium.Bytes {
  const bytes = decodeBase64url(value)
  if (bytes && bytes.length === (length ?? bytes.length)) return bytes
  throw malformed(`needs "${name}" in base64url${length ? `, of ${length} bytes` : ''}`)
}

function recipientFrom(entry: unknown): Recipient {
  const header = isObject(entry) ? entry.header : undefined
  if (!isObject(entry) || !isObject(header)) throw malformed('has a recipient without a header')
  const { kid, sender, iv } = header
  if (typeof kid !== 'string' || kid.length > 44) throw malformed('needs a base58 key as "kid"')
  if (member('sender', sender).length > 128) throw malformed('has too long a "sender"')
  const encryptedKey = member('encrypted_key', entry.encrypted_key, 48)
  return { kid, encryptedKey, nonce: member('header.iv', iv, 24) }
}

export function parseEnvelope(body: Buffer): Envelope {
  const outer = parseJson(body.toString())
  if (!isObject(outer)) throw malformed('is not a JSON object')
  if ('@type' in outer) {
    throw new RegistryError('invalid', 'plaintext-refused', 'send the message in an envelope')
  }
  const header = parseJson(member('protected', outer.protected).toString())
  if (!isObject(header) || header.enc !== CIPHER) throw malformed(`must use ${CIPHER}`)
  if (header.alg !== 'Authcrypt') {
    const message = 'only Authcrypt envelopes are accepted, since the sender must be known'
    throw new RegistryError('invalid', 'authcrypt-required', message)
  }
  const { recipients } = header
  if (!Array.isArray(recipients) || recipients.length === 0 || recipients.length > MAX_RECIPIENTS) {
    throw malformed(`must have 1 to ${MAX_RECIPIENTS} recipients`)
  }
  return {
    recipients: recipients.map(recipientFrom),
    iv: member('iv', outer.iv, 12),
    tag: member('tag', outer.tag, 16),
    ciphertext: member('ciphertext', outer.ciphertext),
    wire: {
      protected: String(outer.protected),
      iv: String(outer.iv),
      ciphertext: String(outer.ciphertext),
      tag: String(outer.tag),
    },
  }
}

/** What is worked out once for a pair of keys, so that each envelope costs less. */
export interface Channel {
  ourKid: string
  theirKid: string
  /** The `crypto_box` shared key, then their X25519 key. */
  keys: Buffer
}

export function channelBetween(ours: sodium.KeyPair, theirPublicKey: Buffer): Channel {
  const theirs = sodium.boxPublicKey(theirPublicKey)
  // Not from Buffer's pool: a channel lives long, and would keep a whole slab alive.
  const keys = Buffer.alloc(64)
  // sodium-native lacks crypto_box_beforenm.
  keys.set(nacl.box.before(theirs, sodium.boxKeyPair(ours).secretKey))
  keys.set(theirs, 32)
  return { ourKid: base58.encode(ours.publicKey), theirKid: base58.encode(theirPublicKey), keys }
}

/**
 * Undefined unless the channel's other party made this very envelope. Only they and we can box a
 * content key under the shared key, and that key authenticates the header and the body.
 */
export function openEnvelope(envelope: Envelope, channel: Channel): Buffer | undefined {
  const ours = envelope.recipients.find((recipient) => recipient.kid === channel.ourKid)
  if (!ours) return undefined
  try {
    const key = sodium.openSecretBox(ours.encryptedKey, ours.nonce, channel.keys.subarray(0, 32))
    return sodium.chachaOpen(envelope, Buffer.from(envelope.wire.protected), key)
  } catch {
    return undefined
  }
}

const RANDOM_BYTES = 32 + 24 + 12

/** Random bytes for one envelope after another, drawn 64 at a time: each draw is a system call. */
function* randomness(): Generator<Buffer, never> {
  while (true) {
    const drawn = sodium.random(RANDOM_BYTES * 64)
    for (let at = 0; at < drawn.length; at += RANDOM_BYTES)
      yield drawn.subarray(at, at + RANDOM_BYTES)
  }
}

const fresh = randomness()

/** The content key, both nonces and the sealed sender are new each time. */
export function sealEnvelope(plaintext: string, channel: Channel): string {
  const random = fresh.next().value
  const [key, nonce, iv] = [random.subarray(0, 32), random.subarray(32, 56), random.subarray(56)]
  const encode = (bytes: Buffer): string => bytes.toString('base64url')
  const recipient = {
    encrypted_key: encode(sodium.secretBox(key, nonce, channel.keys.subarray(0, 32))),
    header: {
      kid: channel.theirKid,
      iv: encode(nonce),
      sender: encode(sodium.sealBox(Buffer.from(channel.ourKid), channel.keys.subarray(32))),
    },
  }
  const header = { enc: CIPHER, typ: 'JWM/1.0', alg: 'Authcrypt', recipients: [recipient] }
  const aad = encode(Buffer.from(JSON.stringify(header)))
  const { ciphertext, tag } = sodium.chachaSeal(Buffer.from(plaintext), Buffer.from(aad), iv, key)
  // Base64url needs no escaping, and the ciphertext may be long.
  return `{"protected":"${aad}","iv":"${encode(iv)}","ciphertext":"${encode(ciphertext)}","tag":"${encode(tag)}"}`
}
