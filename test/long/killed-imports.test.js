import { once } from 'node:events'
import { request } from 'node:http'
import { createInterface } from 'node:readline'
import { expect, test } from 'vitest'
import { command, serve } from '../support/command.js'
import { ACME, TOKEN } from '../support/registry.js'

const COUNT = 30_000
const FILE = [
  'did,credential_id,format',
  ...Array.from({ length: COUNT }, (_, at) => `did:example:n${at},Email,jwt`),
].join('\n')

/** Starts the import, and resolves once it has reported that much. From 70 it is being written. */
async function importUntil({ url }, percent) {
  const headers = { authorization: `Bearer ${TOKEN}`, accept: 'application/x-ndjson' }
  const [response] = await once(
    request(`${url}/api/v1/import`, { method: 'POST', headers })
      .on('error', () => {})
      .end(FILE),
    'response',
  )
  const lines = createInterface(response.on('error', () => {})).on('error', () => {})
  await new Promise((resolve) =>
    lines.on('line', (line) => JSON.parse(line).percent >= percent && resolve()),
  )
}

test.each([
  ['while it is planned', 30, 'acknowledged'],
  ['while it is written', 80, 'none'],
  ['as a revocation overtakes it', 72, 'sent'],
  ['once a revocation has overtaken it', 72, 'acknowledged'],
])(
  'kill -9 of an import, %s, loses nothing acknowledged and leaves no half',
  async (_when, percent, revocation) => {
    const running = await serve()
    await running.add(ACME)
    await importUntil(running, percent)
    let isAcknowledged = false
    const revoking =
      revocation !== 'none' &&
      running.must('POST', `/issuers/${ACME}/revoke`).then(
        () => {
          isAcknowledged = true
        },
        () => {},
      )
    if (revocation === 'acknowledged') await revoking
    else if (revoking)
      await Promise.race([revoking, new Promise((resolve) => setTimeout(resolve, 350))])
    await running.kill()
    await revoking

    const again = await running.again()
    const [{ status }] = (await again.must('GET', `/issuers/${ACME}`)).authorizations
    if (revocation === 'acknowledged' || isAcknowledged) expect(status).toBe('revoked')
    const imported = (await again.get('/audit/head')).body.seq - (status === 'revoked' ? 4 : 2)
    expect([0, 2 * COUNT]).toContain(imported)
    expect(await command(['audit', 'verify', ...again.storage])).toMatchObject({ code: 0 })
  },
)
