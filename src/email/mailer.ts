import { randomUUID } from 'node:crypto'
import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { createTransport } from 'nodemailer'
import { isLoopbackUrl } from '../agent/address-rule.js'

export interface Mail {
  /** From `parseAddress`. */
  to: string
  subject: string
  text: string
}

export type Mailer = (mail: Mail) => Promise<void>

interface Sender {
  name: string
  address: string
}

function messageOf({ to, subject, text }: Mail, from: Sender): object {
  // As objects, so that nodemailer does not parse them as lists of addresses.
  return { from, to: { name: '', address: to }, subject, text }
}

export function smtpMailer(url: string, from: Sender): Mailer {
  const { protocol, hostname, port, username, password } = new URL(url)
  const transport = createTransport({
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port) || undefined,
    secure: protocol === 'smtps:',
    auth: username
      ? { user: decodeURIComponent(username), pass: decodeURIComponent(password) }
      : undefined,
    // The mail holds a secret. On loopback there is no one to overhear it, and no certificate.
    ...(isLoopbackUrl(url) ? { ignoreTLS: true } : { requireTLS: true }),
    connectionTimeout: 5000,
    greetingTimeout: 5000,
    socketTimeout: 10_000,
  })
  return async (mail) => void (await transport.sendMail(messageOf(mail, from)))
}

/** For trying things out: each mail becomes a text file. */
export function folderMailer(folder: string): Mailer {
  return async ({ to, subject, text }) => {
    await mkdir(folder, { recursive: true })
    const file = join(folder, `${Date.now()}-${randomUUID().slice(0, 8)}.txt`)
    await writeFile(file, `To: ${to}\nSubject: ${subject}\n\n${text}`, { mode: 0o600 })
  }
}
