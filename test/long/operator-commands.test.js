import { expect, test } from 'vitest'
import { command } from '../support/command.js'
import { applyAs } from '../support/console.js'
import { Peer } from '../support/peer.js'
import { ACME, BC, mockServer, testRegistry } from '../support/registry.js'

test('the command manages tokens, webhooks, applications, recognitions, connections and details', {
  timeout: 300_000,
}, async () => {
  const [registry, receiver] = [await testRegistry(), await mockServer()]
  const run = async (...args) => {
    const { code, stdout, stderr } = await command([...args, '--url', registry.url])
    if (code !== 0) throw new Error(stderr)
    return args.includes('--json') ? JSON.parse(stdout) : stdout
  }

  const [, token] = /^token +(\S+)$/m.exec(await run('token', 'create', 'ann', '--role', 'Reader'))
  expect((await registry.api('GET', '/issuers', undefined, token)).status).toBe(200)
  await run('token', 'revoke', 'ann')
  expect((await registry.api('GET', '/issuers', undefined, token)).status).toBe(401)
  expect(await run('token', 'list')).toMatch(/LAST USED AT.*\nann +reader.*\nadmin +owner/)

  const webhook = await run('webhook', 'add', receiver.url, '--json')
  const application = await applyAs(registry, ACME, { credentialId: 'Email', format: 'jwt' })
  await run('application', 'approve', application, '--valid-until', '1 Jan 2099')
  expect([
    await registry.statusOf(ACME),
    await registry.statusOf(ACME, 'Email', '2099-01-01'),
  ]).toEqual(['valid', 'expired'])
  await expect.poll(() => receiver.requests.length).toBe(1)
  const [delivery] = await run('webhook', 'deliveries', webhook.id, '--json')
  await run('webhook', 'replay', webhook.id, delivery.id)
  await expect.poll(() => receiver.requests.length).toBe(2)
  await run('webhook', 'remove', webhook.id)
  await run('application', 'close')
  expect([
    await run('webhook', 'list'),
    await registry.must('GET', '/applications/settings'),
  ]).toEqual(['None.\n', { open: false }])

  const { id } = await run(
    'recognition',
    'add',
    BC,
    '--action',
    'govern',
    '--resource',
    'Email',
    '--json',
  )
  expect(await run('recognition', 'revoke', id)).toMatch(/^status +revoked$/m)

  await run('issuer', 'edit', ACME, '--name', 'Acme Ltd', '--email', '', '--add-alias', BC)
  expect([
    await registry.statusOf(BC),
    await registry.must('GET', `/issuers/${ACME}`),
  ]).toMatchObject(['valid', { name: 'Acme Ltd', email: null }])
  await expect(run('issuer', 'edit', ACME, '--remove-alias', 'did:example:typo')).rejects.toThrow(
    'is not an alias',
  )
  await run('issuer', 'edit', ACME, '--remove-alias', `did:sov:${BC}`)
  expect(await registry.statusOf(BC)).toBe('not-found')

  const peer = await Peer.connect(registry.url)
  await expect(run('connection', 'remove')).rejects.toThrow('give an id, or --all')
  expect([await run('connection', 'remove', '--all'), await peer.status(ACME)]).toEqual([
    'Removed 1.\n',
    undefined,
  ])
  expect(await run('audit', 'list', '--type', 'connection')).toMatch(/admin +connection.removed/)
})
