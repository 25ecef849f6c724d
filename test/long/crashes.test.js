import { expect, test } from 'vitest'
import { command, serve } from '../support/command.js'

/** The full 50 take minutes, most of it Node starting, so they are played on request. */
const ROUNDS = Number(process.env.KILL_ROUNDS ?? 3)

test(`${ROUNDS} rounds of kill -9 during writes lose nothing acknowledged`, {
  timeout: 600_000,
}, async () => {
  const acknowledged = new Set()
  let registry = await serve()
  for (let round = 0; round < ROUNDS; round++) {
    const [current, killAt] = [registry, acknowledged.size + 1 + ((round * 7) % 23)]
    const acknowledge = (event) => acknowledged.add(event).size === killAt && current.kill()
    const write = async (writer) => {
      for (let count = 0; ; count++) {
        const did = `did:example:${round}-${writer}-${count}`
        const held = await current.add(did)
        acknowledge(`authorization.granted ${did}`)
        await current.change(held, 'revoke')
        acknowledge(`authorization.revoked ${did}`)
      }
    }
    const endings = await Promise.all(
      [0, 1, 2, 3].map((writer) => write(writer).catch((error) => error.message)),
    )
    expect(endings.filter((message) => !/fetch failed|terminated/.test(message))).toEqual([])
    await current.ended
    registry = await current.again()
  }

  const { events } = await registry.must('GET', '/export?as=json')
  const stored = new Set(events.map(({ type, issuer }) => `${type} ${issuer}`))
  expect([...acknowledged].filter((event) => !stored.has(event))).toEqual([])
  const count = (type) => events.filter((event) => event.type === type).length
  expect(count('issuer.added')).toBe(count('authorization.granted'))
  expect((await command(['audit', 'verify', ...registry.storage])).stdout).toContain(
    `intact: ${events.length} events`,
  )
})
