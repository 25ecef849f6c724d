import { setFlagsFromString } from 'node:v8'
import type { Command } from 'commander'
import { z } from 'zod'
import { INDY_NAMESPACE } from '../rules/identifiers.js'
import { serveUntilSignalled } from './process.js'
import {
  databaseOption,
  parseFlags,
  processSettings,
  setting,
  storageFlags,
  strongSecret,
  withProcessFlags,
} from './settings.js'
import { signOnSettings, withSignOnFlags } from './sign-on.js'
import { commandName, say } from './terminal.js'

const registryFlags = storageFlags.extend({
  wallet: z.enum(['builtin', 'askar']),
  framework: z.string().optional(),
  indyNamespace: z
    .string()
    .regex(INDY_NAMESPACE, 'must be a ledger name, such as sovrin or sovrin:staging')
    .optional(),
})

export async function sayQrCode(url: string): Promise<void> {
  const { toString: render } = await import('qrcode')
  const type = process.stdout.isTTY ? 'terminal' : 'utf8'
  process.stdout.write(`${await render(url, { type, small: true, errorCorrectionLevel: 'L' })}\n`)
}

async function serve(command: Command): Promise<void> {
  const settings = { ...processSettings(command), ...parseFlags(registryFlags, command) }
  const [adminToken, signOn] = [strongSecret('ADMIN_TOKEN'), signOnSettings(command)]
  const { startRegistry } = await import('../server.js')
  // On a large machine V8 lets the heap grow to four times what is live before it collects.
  setFlagsFromString('--heap-growing-percent=15')
  const { publicUrl, identity, framework, newAdminToken, stop } = await startRegistry({
    ...settings,
    adminToken,
    signOn,
  })
  serveUntilSignalled(settings.log, stop)

  // Output that is not a terminal usually ends up in a log.
  const kept = adminToken ? 'as you set it' : `in ${settings.dataDir}/admin-token`
  const token = newAdminToken && process.stdout.isTTY ? `${newAdminToken} (kept ${kept})` : kept
  const folder =
    settings.dataDir === './data' ? '' : ` --data-dir ${JSON.stringify(settings.dataDir)}`
  await sayQrCode(`${publicUrl}/invitation`)
  say(
    `The ${framework.template.name} trust registry is running.`,
    '',
    `  Directory    ${publicUrl}/`,
    `  Console      ${publicUrl}/admin`,
    `  Invitation   ${publicUrl}/invitation`,
    `  Governance   ${publicUrl}/governance.json`,
    `  API          ${publicUrl}/docs`,
    `  DID          ${identity.did}`,
    `  Admin token  ${token}`,
    '',
    'Next, in another terminal:',
    `  ${commandName()} issuer add did:example:acme --name Acme --credential VerifiedEmailCredential --format json-ld${folder}`,
  )
}

export function serveCommand(program: Command): void {
  const command = program.command('serve').description('run the registry')
  withProcessFlags(command, { port: '3000', name: 'Local registry', dataDir: './data' })
    .addOption(databaseOption())
    .addOption(setting('wallet', 'kind', 'builtin or askar', 'builtin'))
    .addOption(setting('framework', 'folder', 'a governance framework (default: Email Access)'))
    .addOption(
      setting('indy-namespace', 'name', 'the ledger that unqualified Indy identifiers are on'),
    )
  withSignOnFlags(command).action(() => serve(command))
}
