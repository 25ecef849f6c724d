import type { Command } from 'commander'
import { z } from 'zod'
import { parseAddress } from '../email/address.js'
import { serveUntilSignalled } from './process.js'
import { sayQrCode } from './serve.js'
import { parseFlags, processSettings, secret, setting, withProcessFlags } from './settings.js'
import { commandName, say } from './terminal.js'

function smtpSettings(command: Command): { url: string; from: string } | undefined {
  const url = secret('SMTP_URL')
  if (url === undefined) return undefined
  const mailFrom = z.string().transform(parseAddress).pipe(z.string('must be one email address'))
  return { url, from: parseFlags(z.object({ mailFrom }), command).mailFrom }
}

async function runIssuer(command: Command): Promise<void> {
  const settings = { ...processSettings(command), smtp: smtpSettings(command) }
  const { startEmailIssuer } = await import('../email/issuer.js')
  const { did, publicUrl, mailFolder, stop } = await startEmailIssuer(settings)
  serveUntilSignalled(settings.log, stop)
  await sayQrCode(`${publicUrl}/invitation`)
  say(
    'The verified-email issuer is running.',
    '',
    `  Page  ${publicUrl}/`,
    `  DID   ${did}`,
    `  Mail  ${mailFolder ? `is not sent, but written to ${mailFolder}, since no SMTP server is set` : 'goes by SMTP'}`,
    '',
    'Next, list it in a registry:',
    `  ${commandName()} issuer add ${did} --name Email --credential VerifiedEmailCredential --format json-ld`,
  )
}

export function emailCommands(program: Command): void {
  const command = program
    .command('email-issuer')
    .description('run an issuer of verified-email credentials')
  withProcessFlags(command, { port: '3001', name: 'Email issuer', dataDir: './email-data' })
    .addOption(setting('mail-from', 'address', 'the sender; needed with TRUST_REGISTRY_SMTP_URL'))
    .action(() => runIssuer(command))

  program
    .command('demo')
    .description('run the whole email loop on loopback, from mailbox to revocation')
    .action(async () => {
      const { runDemo } = await import('../demo/demo.js')
      process.exitCode = (await runDemo(say)) ? 0 : 1
    })
}
