import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { command, launch, MAIN, serve, serveEmailIssuer } from '../support/command.js'
import { bareWallet } from '../support/email-issuer.js'
import { scratchFolder } from '../support/registry.js'

const ADDRESS = 'Ann.Lee@example.org'

test('with no SMTP server, mail goes to a folder, but only on loopback', async () => {
  const dataDir = scratchFolder()
  const args = ['email-issuer', '--port', '0', '--data-dir', dataDir]
  const [, url] = await launch(process.execPath, [MAIN, ...args]).printed(
    /Page +(\S+)\/[\s\S]*is not sent, but written to/,
  )
  await (await bareWallet({ url })).type(ADDRESS)
  expect(
    readFileSync(join(dataDir, 'mail', readdirSync(join(dataDir, 'mail'))[0]), 'utf8'),
  ).toContain(`${url}/confirm/`)
  expect(await command([...args, '--public-url', 'https://issuer.example'], {})).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('SMTP_URL'),
  })
})

test('the demo accepts a credential and then refuses it', async () => {
  expect(await command(['demo'], {})).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(/accepted[\s\S]*refused.*revoked since 2/),
  })
})

test("in the registry's folder, the issuer and the verifier have tokens of their own, and each command finds its server", async () => {
  const registry = await serve({ env: {} })
  const { dataDir } = registry
  await serveEmailIssuer({ dataDir })
  const args = [
    MAIN,
    'email-verifier',
    '--port',
    '0',
    '--registry',
    registry.url,
    '--data-dir',
    dataDir,
  ]
  const [, url] = await launch(process.execPath, args).printed(/curl -X POST (\S+)/)
  const tokens = ['admin', 'issuer', 'verifier'].map((name) =>
    readFileSync(join(dataDir, `${name}-token`), 'utf8').trim(),
  )
  const start = async (token) =>
    (await fetch(url, { method: 'POST', headers: { authorization: `Bearer ${token}` } })).status
  expect(await Promise.all(tokens.map(start))).toEqual([401, 401, 201])
  expect((await command(['issuer', 'list', '--data-dir', dataDir], {})).code).toBe(0)
  expect(
    (await command(['email-issuer', 'issue', 'ann@example.org', '--data-dir', dataDir], {})).stdout,
  ).toMatch(/^id +\S+\nstate +invited\ninvitationUrl +http\S+\n$/)
})
