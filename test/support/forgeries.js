import { hash } from 'node:crypto'
import { binding, fetchResource } from './anoncreds.js'

// What a holder can do to a CL signature, for which A^e · S^v · rctxt^m2 · ∏ R^m = Z (mod n).

/** Of the curve that revocation uses. */
const GROUP_ORDER = 0x2523648240000001ba344d8000000007ff9f800000000010a10000000000000dn

export const encoded = (text) => String(BigInt(`0x${hash('sha256', text)}`))

function power(base, exponent, modulus) {
  let result = 1n
  for (const bit of exponent.toString(2))
    result = (result * result * (bit === '1' ? base : 1n)) % modulus
  return result
}

function inverse(value, modulus) {
  let [a, b, x, y] = [value % modulus, modulus, 1n, 0n]
  while (b) [a, b, x, y] = [b, a % b, y, x - (a / b) * y]
  return (x + modulus) % modulus
}

async function keyOf(json) {
  const { primary } = (await fetchResource(json.cred_def_id)).content.value
  return { ...primary, n: BigInt(primary.n) }
}

/** With e = 1 no private key is needed, so the values can be anything. */
export async function withValues(held, linkSecret, changes) {
  const json = held.credential.toJson()
  for (const [name, raw] of Object.entries(changes))
    json.values[name] = { raw, encoded: encoded(raw) }
  const [{ n, s, z, rctxt, r }, signature] = [await keyOf(json), json.signature.p_credential]
  const terms = [
    [s, signature.v],
    [rctxt, signature.m_2],
    [r.master_secret, linkSecret],
    ...Object.entries(json.values).map(([name, value]) => [r[name], value.encoded]),
  ]
  const product = terms.reduce(
    (all, [base, exponent]) => (all * power(BigInt(base), BigInt(exponent), n)) % n,
    1n,
  )
  Object.assign(signature, { e: '1', a: String((BigInt(z) * inverse(product, n)) % n) })
  return { ...held, credential: binding().Credential.fromJson(json) }
}

/** A signature on m2 is one on m2 + k·e too. That lets `revoked` take the status of `good`, which m2 ties it to. */
export async function withStatusOf(revoked, good) {
  const [own, other] = [revoked.credential.toJson(), good.credential.toJson()]
  const { n, rctxt } = await keyOf(own)
  const { a, e, m_2: m2 } = own.signature.p_credential
  const gap =
    (((BigInt(other.signature.p_credential.m_2) - BigInt(m2)) % GROUP_ORDER) + GROUP_ORDER) %
    GROUP_ORDER
  const k = (gap * inverse(BigInt(e), GROUP_ORDER)) % GROUP_ORDER
  const p_credential = {
    ...own.signature.p_credential,
    a: String((BigInt(a) * inverse(power(BigInt(rctxt), k, n), n)) % n),
    m_2: String(BigInt(m2) + k * BigInt(e)),
  }
  const json = { ...other, values: own.values, signature: { ...other.signature, p_credential } }
  return { ...good, credential: binding().Credential.fromJson(json) }
}
