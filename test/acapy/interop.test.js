import { describe, expect, test } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { RELEASES, startAcapy } from '../support/acapy.js'
import { BC, BC_DEFINITION, testRegistry } from '../support/registry.js'
import { tlsProxy } from '../support/tls.js'

/** A did:web registry behind TLS, and an ACA-Py that is started as the manual says. */
async function meet(variable, module) {
  const port = await claimablePort('127.0.0.1', 0)
  const { url: publicUrl, caFile } = await tlsProxy(port)
  const registry = await testRegistry({ port, publicUrl })
  const acapy = await startAcapy(variable, module, { caFile })
  const held = await registry.add(BC, {
    credentialId: BC_DEFINITION,
    format: 'anoncreds',
    validFrom: '2020-01-01',
  })
  /** Starts a handshake, waits for the state given, and returns a function that asks over it. */
  async function connect(route, body, outcome) {
    const started = await acapy('POST', route, body)
    expect(started.status, started.text).toBe(200)
    const path = `/connections/${started.body.connection_id}`
    await expect.poll(async () => (await acapy('GET', path)).body).toMatchObject(outcome)
    return (issuer, key) =>
      acapy('POST', `${path}/trust-input`, { issuer, credential_id: BC_DEFINITION }, key)
  }
  return { registry, held, connect }
}

const RECEIVE = '/out-of-band/receive-invitation'
const VALID = { valid: true, status: 'valid', status_date: '2020-01-01T00:00:00.000Z' }

describe.each(RELEASES)('ACA-Py %s', { timeout: 150_000 }, (_version, variable, module) => {
  test('gets the right answer from the invitation as served, and a report once it is closed', async () => {
    const { registry, held, connect } = await meet(variable, module)
    const { body: invitation } = await registry.get('/invitation')
    const ask = await connect(RECEIVE, invitation, {
      state: 'active',
      connection_protocol: 'didexchange/1.1',
    })
    expect((await ask(BC)).body).toEqual(VALID)
    await registry.change(held, 'revoke', { effectiveAt: '2024-01-01' })
    expect((await ask(BC)).body).toEqual({
      valid: false,
      status: 'revoked',
      status_date: '2024-01-01T00:00:00.000Z',
    })
    expect([(await ask('*')).status, (await ask(BC, 'wrong')).status]).toEqual([400, 401])

    const { invitation: closed } = await registry.must('POST', '/invitation/rotate')
    await registry.must('POST', '/invitation/rotate')
    await connect(RECEIVE, closed, {
      rfc23_state: 'abandoned',
      error_msg: expect.stringContaining('does not accept any new requests'),
    })
  })

  test("gets an answer by create-request to the registry's DID, with each kind of DID of its own", async () => {
    const { registry, connect } = await meet(variable, module)
    const route = `/didexchange/create-request?their_public_did=${encodeURIComponent(registry.did)}`
    const kinds = ['2', '4'].map(
      (kind) => `&protocol=didexchange/1.1&use_did_method=did:peer:${kind}`,
    )
    for (const options of ['', ...kinds]) {
      const ask = await connect(route + options, undefined, { state: 'active' })
      expect((await ask(BC)).body).toEqual(VALID)
    }
  })
})

// Later releases have Connections 1.0 only as a plugin.
test('ACA-Py 0.12.8 gets an answer over Connections 1.0', { timeout: 150_000 }, async () => {
  const { registry, connect } = await meet('ACAPY_0_12_PYTHON', 'aries_cloudagent')
  const { body: invitation } = await registry.get('/invitation')
  // Offered both, ACA-Py always takes DID Exchange.
  invitation.handshake_protocols.shift()
  const ask = await connect(RECEIVE, invitation, {
    connection_protocol: 'connections/1.0',
    rfc23_state: expect.stringMatching(/response|completed/),
  })
  expect((await ask(BC)).body).toEqual(VALID)
})
