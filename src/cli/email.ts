import type { Command } from 'commander'
import { z } from 'zod'
import { parseAddress } from '../email/address.js'
import { ASKED_FORMATS, EMAIL_FORMATS } from '../email/format.js'
import { issuerAdminCommands } from './email-admin.js'
import { serveUntilSignalled } from './process.js'
import { sayQrCode } from './serve.js'
import {
  parseFlags,
  processSettings,
  secret,
  setting,
  strongSecret,
  wholeNumber,
  withProcessFlags,
} from './settings.js'
import { commandName, say } from './terminal.js'

/** A larger tails file would pass the limit on an outbound reply, here and in some wallets. */
const MAX_REGISTRY_SIZE = 4000

const issuerFlags = z.object({
  format: z.enum(EMAIL_FORMATS).optional(),
  revocationRegistrySize: wholeNumber(MAX_REGISTRY_SIZE).refine(
    (size) => size >= 4,
    'must be at least 4',
  ),
})

const verifierFlags = z.object({
  registry: z.string(),
  registryDid: z.string().optional(),
  format: z.enum(ASKED_FORMATS).optional(),
})

function smtpSettings(command: Command): { url: string; from: string } | undefined {
  const url = secret('SMTP_URL')
  if (url === undefined) return undefined
  const mailFrom = z.string().transform(parseAddress).pipe(z.string('must be one email address'))
  return { url, from: parseFlags(z.object({ mailFrom }), command).mailFrom }
}

function whereTokenIs(token: string | undefined, file: string): string {
  return token ? 'the token that you set' : `the token in ${file}`
}

async function runIssuer(command: Command): Promise<void> {
  const settings = {
    ...processSettings(command),
    ...parseFlags(issuerFlags, command),
    smtp: smtpSettings(command),
    token: strongSecret('ISSUER_TOKEN'),
  }
  const { startEmailIssuer } = await import('../email/issuer.js')
  const { did, credential, publicUrl, mailFolder, stop } = await startEmailIssuer(settings)
  serveUntilSignalled(settings.log, stop)
  const schema = credential.schemaId ? ` --schema ${credential.schemaId}` : ''
  await sayQrCode(`${publicUrl}/invitation`)
  say(
    'The verified-email issuer is running.',
    '',
    `  Page  ${publicUrl}/`,
    `  API   ${publicUrl}/docs, with ${whereTokenIs(settings.token, `${settings.dataDir}/issuer-token`)}`,
    `  DID   ${did}`,
    `  Mail  ${mailFolder ? `is not sent, but written to ${mailFolder}, since no SMTP server is set` : 'goes by SMTP'}`,
    '',
    'Next, list it in a registry:',
    `  ${commandName()} issuer add ${did} --name Email --credential ${credential.credentialId} --format ${credential.format}${schema}`,
  )
}

async function runVerifier(command: Command): Promise<void> {
  const settings = {
    ...processSettings(command),
    ...parseFlags(verifierFlags, command),
    token: strongSecret('VERIFIER_TOKEN'),
  }
  const { startEmailVerifier } = await import('../email/website/server.js')
  const { publicUrl, registryDid, format, stop } = await startEmailVerifier(settings)
  serveUntilSignalled(settings.log, stop)
  const file = `${settings.dataDir}/verifier-token`
  const token = settings.token ? 'TOKEN' : `$(cat ${file})`
  const isLimited = !settings.format && format === 'json-ld'
  say(
    'The verified-email verifier is running.',
    '',
    `  API       ${publicUrl}/docs, with ${whereTokenIs(settings.token, file)}`,
    `  Registry  ${registryDid}`,
    `  Format    ${format}${isLimited ? ", since AnonCreds' native library is missing" : ''}`,
    '',
    'Next, start a verification, and open its pageUrl:',
    `  curl -X POST ${publicUrl}/api/v1/verifications -H "Authorization: Bearer ${token}"`,
  )
}

export function emailCommands(program: Command): void {
  const issuer = program
    .command('email-issuer')
    .description('run an issuer of verified-email credentials, or manage one that runs')
  withProcessFlags(issuer, { port: '3001', name: 'Email issuer', dataDir: './email-data' })
    .addOption(setting('mail-from', 'address', 'the sender; needed with TRUST_REGISTRY_SMTP_URL'))
    .addOption(
      setting(
        'format',
        'name',
        'json-ld or anoncreds (default: what the folder has, or else json-ld)',
      ),
    )
    .addOption(
      setting(
        'revocation-registry-size',
        'number',
        'the size of each new AnonCreds revocation registry, from 4 to 4000',
        '1000',
      ),
    )
    .action(() => runIssuer(issuer))
  issuerAdminCommands(issuer)

  const verifier = program
    .command('email-verifier')
    .description('run a verifier of verified-email credentials, for a website to call')
  withProcessFlags(verifier, { port: '3002', name: 'Email verifier', dataDir: './verifier-data' })
    .addOption(setting('registry', 'url', "required: the trust registry's URL or did:web"))
    .addOption(setting('registry-did', 'did', 'the DID that it must prove'))
    .addOption(
      setting(
        'format',
        'name',
        'json-ld, anoncreds or either (default: either, or json-ld without the native library)',
      ),
    )
    .action(() => runVerifier(verifier))

  program
    .command('demo')
    .description('run the whole email loop on loopback, from mailbox to revocation')
    .option('--format <name>', 'json-ld or anoncreds', 'json-ld')
    .action(async (_flags: unknown, command: Command) => {
      const { format } = parseFlags(z.object({ format: z.enum(EMAIL_FORMATS) }), command)
      const { runDemo } = await import('../demo/demo.js')
      process.exitCode = (await runDemo(say, format)) ? 0 : 1
    })
}
