import { EMPTY_HEAD, nextHead } from '../../src/registry/history/events.js'

/** An export from a copy of the registry, in which one issuer's events went on with these. */
export async function forkedHistory(registry, did, more) {
  const { items } = await registry.must(
    'GET',
    `/audit?limit=1000&issuer=${encodeURIComponent(did)}`,
  )
  const now = new Date(registry.settings.clock()).toISOString()
  const blank = {
    actor: 'elsewhere',
    recordedAt: now,
    effectiveAt: now,
    issuer: did,
    subject: null,
  }
  const events = [...items, ...more.map((each) => ({ ...blank, reason: null, data: {}, ...each }))]
  return { format: 'trust-input-registry/history', version: 1, ...rechained(events, now) }
}

export function rechained(bodies, time) {
  let head = EMPTY_HEAD
  const events = bodies.map((event) => {
    head = nextHead(head, event)
    return { ...event, ...head }
  })
  return { head: { registry: 'did:example:fork', ...head, time, proof: '' }, events }
}

export function grantEvent(credential, more) {
  const data = { schemaId: null, task: 'issuance', validUntil: null, ...credential, ...more }
  return { type: 'authorization.granted', subject: crypto.randomUUID(), data }
}
