import { expect, onTestFailed } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { launch, ROOT } from './command.js'
import { callsTo, scratchFolder } from './registry.js'

export const RELEASES = [
  ['1.7.0', 'ACAPY_PYTHON', 'acapy_agent'],
  ['1.5.1', 'ACAPY_1_5_PYTHON', 'acapy_agent'],
  ['0.12.8', 'ACAPY_0_12_PYTHON', 'aries_cloudagent'],
]

/** Returns a function that calls its admin API. */
export async function startAcapy(
  variable,
  module,
  { caFile, flags: more = '', walletType = 'askar' },
) {
  const python = process.env[variable]
  expect(python, `${variable} must name a Python that has ACA-Py`).toBeDefined()
  const [inbound, admin] = [
    await claimablePort('127.0.0.1', 0),
    await claimablePort('127.0.0.1', 0),
  ]
  const flags = `start --no-ledger --label Verifier --plugin trust_input --log-level warning
    --inbound-transport http 127.0.0.1 ${inbound} --outbound-transport http --endpoint http://127.0.0.1:${inbound}
    --admin 127.0.0.1 ${admin} --admin-api-key secret --auto-accept-invites
    --wallet-type ${walletType} --wallet-name test --wallet-key test --auto-provision ${more}`
  const env = {
    PYTHONPATH: `${ROOT}examples/acapy:${ROOT}test/acapy`,
    PYTHONUNBUFFERED: '1',
    PYTHONDONTWRITEBYTECODE: '1',
    SSL_CERT_FILE: caFile,
    HOME: scratchFolder(),
  }
  const running = launch(python, ['-m', module, ...flags.trim().split(/\s+/)], { env })
  onTestFailed(() => console.error(running.output.stderr))
  const { call } = callsTo(`http://127.0.0.1:${admin}`)
  const isReady = async () =>
    (await call('GET', '/status/ready').catch(() => undefined))?.body?.ready || running.output
  await expect.poll(isReady, { timeout: 80_000 }).toBe(true)
  return (method, path, body, key = 'secret') => call(method, path, body, { 'x-api-key': key })
}

export const WALLET =
  '--auto-accept-requests --auto-respond-credential-offer --auto-store-credential --auto-respond-presentation-request'
export const VERIFIER =
  '--auto-accept-requests --auto-verify-presentation --preserve-exchange-records'

export async function must(acapy, method, path, body) {
  const reply = await acapy(method, path, body)
  expect(reply.status, reply.text).toBe(200)
  return reply.body
}

export async function accept(acapy, invitation) {
  const { connection_id: id } = await must(
    acapy,
    'POST',
    '/out-of-band/receive-invitation',
    invitation,
  )
  await expect
    .poll(async () => (await acapy('GET', `/connections/${id}`)).body.state)
    .toBe('active')
  return id
}

export const invite = (acapy) =>
  must(acapy, 'POST', '/out-of-band/create-invitation', {
    handshake_protocols: ['https://didcomm.org/didexchange/1.1'],
  })
