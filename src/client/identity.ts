import { equalBytes } from '@noble/curves/utils.js'
import {
  didWebUrl,
  documentOfDidKey,
  keyIn,
  multibaseOf,
  signingKeysOf,
} from '../rules/did-documents.js'
import { invalidField, messageOf } from '../rules/errors.js'
import type { JsonObject } from '../rules/json.js'
import { optional, textAt } from '../rules/members.js'
import { TrustInputError } from '../trust-input/errors.js'
import { decodeJwt, signingKeyOf, verifyJwt } from '../trust-input/jws.js'
import { CONNECTION_PROOF_TYPE, RECEIPT_TYPE } from '../trust-input/wire.js'
import { resolve } from './documents.js'
import type { Handshake } from './handshake.js'

/** The key that a handshake has proved its other party to hold. */
export interface Proven {
  key: Uint8Array
  /** The DID that it signs as, if it said. */
  claimed?: string
}

/**
 * A registry signs each new connection with its lasting key, so a relay cannot put a connection of
 * its own in between. Any other agent proves only the key of its invitation.
 */
export function provenBy(
  { proof, requester, responder }: Handshake,
  invitationKey: Uint8Array,
): Proven {
  if (typeof proof !== 'string') return { key: invitationKey }
  const key = keyIn(String(decodeJwt(proof).header.kid).split('#')[1])
  const signed = key && verifyJwt(proof, CONNECTION_PROOF_TYPE, key)
  if (key && signed?.requester === requester && signed.responder === responder)
    return { key, claimed: String(signed.iss) }
  throw new Error('its proof is of another connection')
}

function listsKey(document: JsonObject, key: Uint8Array): boolean {
  return signingKeysOf(document).some((listed) => equalBytes(listed, key))
}

/** The DID that the registry must prove: the caller's, or the did:web that it was found by. */
export function pinOf(url: string, registry: unknown): string | undefined {
  const did = optional(textAt, 'registry', registry) ?? (didWebUrl(url) && url)
  if (did === undefined || didWebUrl(did) || documentOfDidKey(did)) return did
  throw invalidField('registry', 'must be a did:web or an Ed25519 did:key')
}

/** Returns the registry's DID: the pinned one, or at a first connection the one that it proved. */
export async function identify(
  { key, claimed }: Proven,
  pinned: string | undefined,
  signal: AbortSignal,
): Promise<string> {
  if (pinned !== undefined) {
    if (listsKey(await resolve(pinned, signal), key)) return pinned
    throw new Error(claimed ? `it is ${claimed}` : 'it proved no DID')
  }
  const document = claimed && (await resolve(claimed, signal).catch(() => undefined))
  return claimed && document && listsKey(document, key) ? claimed : `did:key:${multibaseOf(key)}`
}

/** With no proof in the handshake, a receipt is held against the DID that it names itself. */
export async function checkReceipt(
  receipt: string,
  { key, claimed }: Proven,
  did: string,
  signal: AbortSignal,
): Promise<void> {
  try {
    const { header, payload } = decodeJwt(receipt)
    if (payload.iss !== (claimed ?? payload.iss)) throw new Error('it names another registry')
    const named = keyIn(String(header.kid).split('#')[1])
    // A did:web may have taken a new key since the handshake.
    const signer = claimed === undefined ? String(payload.iss) : did
    const isProven = named !== undefined && equalBytes(named, key)
    verifyJwt(
      receipt,
      RECEIPT_TYPE,
      isProven ? key : signingKeyOf(receipt, await resolve(signer, signal)),
    )
  } catch (cause) {
    throw new TrustInputError('invalid-receipt', `the receipt is refused: ${messageOf(cause)}`, {
      cause,
    })
  }
}
