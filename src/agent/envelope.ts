import { decodeBase64url } from '../network/base64url.js'
import { type Envelope as AnyEnvelope, type Channel, Envelopes } from '../trust-input/envelope.js'
import * as sodium from './sodium.js'

// Envelopes by libsodium and Node's buffers.

export const MAX_ENVELOPE_BYTES = 1024 * 1024
const DRAWN_AT_ONCE = 8192

export type Envelope = AnyEnvelope<Buffer>

let drawn: Buffer = Buffer.alloc(0)
let used = 0

/** Each draw is a system call, so one serves a hundred envelopes. */
function random(length: number): Buffer {
  if (used + length > drawn.length) [drawn, used] = [sodium.random(DRAWN_AT_ONCE), 0]
  used += length
  return drawn.subarray(used - length, used)
}

export const envelopes = new Envelopes<Buffer>({
  bytesOf: (text) => Buffer.from(text),
  textOf: (bytes) => bytes.toString(),
  encode: (bytes) => bytes.toString('base64url'),
  decode: decodeBase64url,
  random,
  sealBox: sodium.sealBox,
  secretBox: sodium.secretBox,
  openSecretBox: sodium.openSecretBox,
  encrypt: sodium.chachaSeal,
  decrypt: sodium.chachaOpen,
})

export function channelBetween(ours: sodium.KeyPair, theirPublicKey: Buffer): Channel {
  const theirs = sodium.boxPublicKey(theirPublicKey)
  const secret = sodium.sharedSecret(sodium.boxKeyPair(ours), theirs)
  return envelopes.channel(ours.publicKey, theirPublicKey, theirs, secret)
}
