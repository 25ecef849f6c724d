import { randomUUID } from 'node:crypto'
import { mkdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { createTransport } from 'nodemailer'
import { messageOf } from '../rules/errors.js'
import { isObject } from '../rules/json.js'
import type { SmtpOptions } from './smtp-url.js'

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

/** Why a mail may not have gone. The message is fit for a log. */
export class MailFailure extends Error {
  constructor(
    message: string,
    /** The server said no. After any other failure, the mail may yet arrive. */
    readonly isRefusal: boolean,
  ) {
    super(message)
  }
}

function failureOf(error: unknown): MailFailure {
  const { code, command, responseCode } = isObject(error) ? error : {}
  // A server's own words can quote the address, or the mail.
  if (isObject(error) && error.response !== undefined) {
    const step = String(command).split(' ')[0]
    const advice = code === 'EAUTH' ? '; check the user name and password' : ''
    return new MailFailure(`the server answered ${step} with ${responseCode}${advice}`, true)
  }
  const why = messageOf(error).replace(/; if the root CA.*/, '')
  if (/wrong version number/.test(why)) {
    return new MailFailure('the server does not start with TLS on this port; use smtp://', false)
  }
  const advice = /certificate/.test(why)
    ? "; for a private authority set NODE_EXTRA_CA_CERTS, and for another name the URL's tls.servername"
    : ''
  return new MailFailure(`${code}: ${why}${advice}`, false)
}

export function smtpMailer(options: SmtpOptions, from: Sender): Mailer {
  const transport = createTransport({
    ...options,
    opportunisticTLS: !options.requireTLS,
    // Servers hold back their greeting to catch spammers, and scan a mail before they accept it.
    connectionTimeout: 30_000,
    greetingTimeout: 60_000,
    socketTimeout: 300_000,
  })
  return async ({ to, subject, text }) => {
    // As objects, so that nodemailer does not parse them as lists of addresses.
    const mail = { from, to: { name: '', address: to }, subject, text }
    await transport.sendMail(mail).catch((error: unknown) => {
      throw failureOf(error)
    })
  }
}

/** For trying things out: each mail becomes a text file. */
export function folderMailer(folder: string): Mailer {
  return async ({ to, subject, text }) => {
    await mkdir(folder, { recursive: true })
    const file = join(folder, `${Date.now()}-${randomUUID().slice(0, 8)}.txt`)
    await writeFile(file, `To: ${to}\nSubject: ${subject}\n\n${text}`, { mode: 0o600 })
  }
}
