import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { command, launch, MAIN } from '../support/command.js'
import { bareWallet } from '../support/email-issuer.js'
import { scratchFolder } from '../support/registry.js'

const ADDRESS = 'Ann.Lee@example.org'
const _MINUTE = 60_000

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
