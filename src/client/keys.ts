import { chacha20poly1305 } from '@noble/ciphers/chacha.js'
import { xsalsa20poly1305 } from '@noble/ciphers/salsa.js'
import { ed25519, x25519 } from '@noble/curves/ed25519.js'
import { blake2b } from '@noble/hashes/blake2.js'
import { concatBytes, randomBytes } from '@noble/hashes/utils.js'
import { base58, base64url, base64urlnopad } from '@scure/base'
import { keygen } from '../trust-input/curve.js'
import { boxKeyOf, type Channel, type Envelope, Envelopes } from '../trust-input/envelope.js'
import { bytesOf, textOf } from '../trust-input/jws.js'

// Envelopes in plain JavaScript.

const TAG_BYTES = 16

/** The box of libsodium's `crypto_box_seal`, between a throw-away key and its recipient's. */
function sealedBox(
  secret: Uint8Array,
  throwAway: Uint8Array,
  recipient: Uint8Array,
): ReturnType<typeof xsalsa20poly1305> {
  return xsalsa20poly1305(
    boxKeyOf(secret),
    blake2b(concatBytes(throwAway, recipient), { dkLen: 24 }),
  )
}

function decode(text: unknown): Uint8Array | undefined {
  if (typeof text !== 'string') return undefined
  try {
    return (text.endsWith('=') ? base64url : base64urlnopad).decode(text)
  } catch {
    return undefined
  }
}

export const envelopes = new Envelopes<Uint8Array>({
  bytesOf,
  textOf,
  encode: (bytes) => base64urlnopad.encode(bytes),
  decode,
  random: randomBytes,
  sealBox(data, theirs) {
    const secretKey = randomBytes(32)
    const publicKey = x25519.scalarMult(secretKey, x25519.GuBytes)
    const box = sealedBox(x25519.getSharedSecret(secretKey, theirs), publicKey, theirs)
    return concatBytes(publicKey, box.encrypt(data))
  },
  secretBox: (data, nonce, key) => xsalsa20poly1305(key, nonce).encrypt(data),
  openSecretBox: (boxed, nonce, key) => xsalsa20poly1305(key, nonce).decrypt(boxed),
  encrypt(data, aad, iv, key) {
    const sealed = chacha20poly1305(key, iv, aad).encrypt(data)
    return { ciphertext: sealed.subarray(0, -TAG_BYTES), tag: sealed.subarray(-TAG_BYTES), iv }
  },
  decrypt: ({ ciphertext, tag, iv }, aad, key) =>
    chacha20poly1305(key, iv, aad).decrypt(concatBytes(ciphertext, tag)),
})

/** The key of one connection. It lives in memory alone. */
export class ConnectionKey {
  private readonly pair = keygen()
  private readonly boxSecret = ed25519.utils.toMontgomerySecret(this.pair.secretKey)
  readonly publicKey: Uint8Array = this.pair.publicKey

  channelTo(theirs: Uint8Array): Channel {
    const boxKey = ed25519.utils.toMontgomery(theirs)
    return envelopes.channel(
      this.publicKey,
      theirs,
      boxKey,
      x25519.getSharedSecret(this.boxSecret, boxKey),
    )
  }

  /** Opens an envelope from whoever it says that it is from. */
  openFromAnyone(envelope: Envelope<Uint8Array>): string | undefined {
    const sealed = envelope.recipients.find(
      ({ kid }) => kid === base58.encode(this.publicKey),
    )?.sender
    if (!sealed) return undefined
    const throwAway = sealed.subarray(0, 32)
    const secret = x25519.getSharedSecret(this.boxSecret, throwAway)
    const name = sealedBox(secret, throwAway, ed25519.utils.toMontgomery(this.publicKey)).decrypt(
      sealed.subarray(32),
    )
    const theirs = ed25519.utils.toMontgomery(base58.decode(textOf(name)))
    const sharedKey = boxKeyOf(x25519.getSharedSecret(this.boxSecret, theirs))
    return envelopes.open(envelope, { ourKid: base58.encode(this.publicKey), sharedKey })
  }
}
