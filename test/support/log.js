import { onTestFinished } from 'vitest'
import { openMirror } from '../../src/client/mirror.js'
import { ACME, mockServer } from './registry.js'

/** A mirror that keeps the registry's time, which a test may have set. */
export async function mirrorOf(registry, options = {}, url = registry.url) {
  const opened = await openMirror(
    url,
    { registry: registry.did, ...options },
    registry.settings.clock,
  )
  onTestFinished(opened.close)
  return opened
}

export const fileOf = async ({ url }, path) =>
  Buffer.from(await (await fetch(`${url}/log/${path}`)).arrayBuffer())

/** The signed lines of the checkpoint, once the log has caught up. */
export async function checkpointOf(registry) {
  let reply = await registry.get('/log/checkpoint')
  while (reply.body?.code === 'log-behind') {
    await new Promise((resume) => setTimeout(resume, 1000 * reply.headers.get('retry-after')))
    reply = await registry.get('/log/checkpoint')
  }
  const [origin, size, root] = reply.text.split('\n')
  return { origin, size: Number(size), root, note: reply.text }
}

export function unbundled(bundle) {
  const entries = []
  for (let at = 0; at < bundle.length; at += 2 + bundle.readUInt16BE(at))
    entries.push(String(bundle.subarray(at + 2, at + 2 + bundle.readUInt16BE(at))))
  return entries
}

export function bundled(entries) {
  const prefixed = (bytes) => [Buffer.of(bytes.length >> 8, bytes.length & 255), bytes]
  return Buffer.concat(entries.flatMap((entry) => prefixed(Buffer.from(entry))))
}

/** Grants to one new issuer, so that the history grows by `count` events. */
export function grow(registry, count, did = `did:example:${crypto.randomUUID()}`) {
  const rows = Array.from({ length: count - 1 }, (_, at) => `${did},Credential${at},jwt\n`)
  return registry.must('POST', '/import', `did,credential_id,format\n${rows.join('')}`)
}

/** Serves the log of `target`, as `edit` leaves each file. An edit that gives null hides the file. */
export async function relayOf(target) {
  const relay = { target, edit: (_path, body) => body }
  const server = await mockServer(async ({ url }, response) => {
    const reply = await fetch(relay.target.url + url).catch(() => undefined)
    if (!reply) return response.destroy()
    const sent = Buffer.from(await reply.arrayBuffer())
    const body = relay.edit(url.slice('/log/'.length), sent)
    response.writeHead(body ? (body === sent ? reply.status : 200) : 404).end(body ?? '')
  })
  return Object.assign(relay, server)
}

export const EMAIL = { issuer: ACME, credentialId: 'Email' }

/** The status, or the code of the error. */
export const statusIn = (source, question = EMAIL) =>
  source.query(question).then(
    ({ results }) => results[0].status,
    ({ code }) => code,
  )
