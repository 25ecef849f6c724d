import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { SMTPServer, type SMTPServerOptions } from 'smtp-server'
import { claimablePort } from '../runtime/ports.js'

export interface Received {
  recipients: string[]
  /** The mail as it came, with the soft line breaks of quoted-printable undone. */
  raw: string
}

export interface Mailbox {
  url: string
  received: Received[]
  next(): Promise<Received>
  close(): Promise<void>
}

/** A real SMTP server on loopback, which keeps what it is sent. */
export async function startMailbox(
  options: SMTPServerOptions = { authOptional: true, disabledCommands: ['STARTTLS'] },
  /** Awaited before a mail is accepted. It refuses the mail by throwing. */
  scan: () => Promise<void> = async () => {},
): Promise<Mailbox> {
  const received: Received[] = []
  const waiting: ((mail: Received) => void)[] = []
  const server = new SMTPServer({
    ...options,
    disableReverseLookup: true,
    async onData(stream, { envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address)
      const mail = { recipients, raw: (await text(stream)).replaceAll('=\r\n', '') }
      received.push(mail)
      waiting.shift()?.(mail)
      await scan().then(() => done(), done)
    },
  })
  // A client that breaks off a TLS handshake is no reason to stop.
  server.on('error', () => {})
  const port = await claimablePort('127.0.0.1', 0)
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return {
    url: `smtp://127.0.0.1:${port}`,
    received,
    next: () => new Promise((resolve) => waiting.push(resolve)),
    close: () => new Promise((resolve) => server.close(() => resolve())),
  }
}
