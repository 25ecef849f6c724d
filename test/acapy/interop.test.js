import { expect, onTestFailed, test } from 'vitest'
import { claimablePort } from '../../src/foundation.js'
import { launch, ROOT } from '../support/command.js'
import { BC, BC_DEFINITION, callsTo, scratchFolder, testRegistry } from '../support/registry.js'

async function startAcapy(python, module) {
  const [inbound, admin] = [
    await claimablePort('127.0.0.1', 0),
    await claimablePort('127.0.0.1', 0),
  ]
  const flags = `start --no-ledger --label Verifier --plugin trust_input --log-level warning
    --inbound-transport http 127.0.0.1 ${inbound} --outbound-transport http --endpoint http://127.0.0.1:${inbound}
    --admin 127.0.0.1 ${admin} --admin-api-key secret --auto-accept-invites --auto-ping-connection
    --wallet-type askar --wallet-name test --wallet-key test --auto-provision`
  const env = {
    PYTHONPATH: `${ROOT}examples/acapy`,
    PYTHONUNBUFFERED: '1',
    PYTHONDONTWRITEBYTECODE: '1',
    HOME: scratchFolder(),
  }
  const running = launch(python, ['-m', module, ...flags.split(/\s+/)], { env })
  onTestFailed(() => console.error(running.output.stderr))
  const { call } = callsTo(`http://127.0.0.1:${admin}`)
  const isReady = async () =>
    (await call('GET', '/status/ready').catch(() => undefined))?.body?.ready || running.output
  await expect.poll(isReady, { timeout: 80_000 }).toBe(true)
  return (method, path, body, key = 'secret') => call(method, path, body, { 'x-api-key': key })
}

test.each([
  ['a current release', 'ACAPY_PYTHON', 'acapy_agent', 'didexchange/1.1'],
  ['the 0.12 line', 'ACAPY_0_12_PYTHON', 'aries_cloudagent', 'connections/1.0'],
])(
  'ACA-Py, %s, connects and gets the right answer',
  { timeout: 150_000 },
  async (_name, variable, module, protocol) => {
    expect(process.env[variable], `${variable} must name a Python that has ACA-Py`).toBeDefined()
    const [registry, acapy] = [
      await testRegistry(),
      await startAcapy(process.env[variable], module),
    ]
    const held = await registry.add(BC, {
      credentialId: BC_DEFINITION,
      format: 'anoncreds',
      validFrom: '2020-01-01',
    })
    const { body: invitation } = await registry.get('/invitation')
    // Offered both, ACA-Py always takes DID Exchange.
    if (protocol === 'connections/1.0') invitation.handshake_protocols.shift()
    const received = await acapy('POST', '/out-of-band/receive-invitation', invitation)
    expect(received.status, received.text).toBe(200)
    const path = `/connections/${received.body.connection_id}`
    await expect
      .poll(async () => (await acapy('GET', path)).body)
      .toMatchObject({ state: 'active', connection_protocol: protocol })

    const ask = (issuer, key) =>
      acapy('POST', `${path}/trust-input`, { issuer, credential_id: BC_DEFINITION }, key)
    expect((await ask(BC)).body).toEqual({
      valid: true,
      status: 'valid',
      status_date: '2020-01-01T00:00:00.000Z',
    })
    await registry.change(held, 'revoke', { effectiveAt: '2024-01-01' })
    expect((await ask(BC)).body).toEqual({
      valid: false,
      status: 'revoked',
      status_date: '2024-01-01T00:00:00.000Z',
    })
    expect([(await ask('*')).status, (await ask(BC, 'wrong')).status]).toEqual([400, 401])
  },
)
