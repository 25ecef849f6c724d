import { once } from 'node:events'
import { createServer } from 'node:net'
import { RegistryError } from '../rules/errors.js'

/** The port is part of the published URLs, so it is settled before anything is stored. */
export async function claimablePort(host: string, port: number): Promise<number> {
  const probe = createServer().listen(port, host)
  await once(probe, 'listening').catch((cause: NodeJS.ErrnoException) => {
    const why = cause.code === 'EADDRINUSE' ? 'the port is in use' : cause.code
    const message = `cannot listen on --host ${host} --port ${port}: ${why}`
    throw new RegistryError('invalid', 'bad-setting', message, { cause })
  })
  const address = probe.address()
  await once(probe.close(), 'close')
  return typeof address === 'object' && address ? address.port : port
}
