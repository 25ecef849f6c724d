import { hash } from 'node:crypto'
import { base58 } from '@scure/base'
import { canonicalize } from 'json-canonicalize'
import { expect, onTestFinished, test } from 'vitest'
import { attest } from '../../src/email/anoncreds/attested-resources.js'
import { Resolver } from '../../src/email/anoncreds/resolver.js'
import { baseUrlOf } from '../../src/email/anoncreds/webvh.js'
import { LOOPBACK } from '../../src/network/address-rule.js'
import { OutboundClient } from '../../src/network/outbound-client.js'
import { newSigningKey, webvhHost } from '../support/webvh.js'

const LOG = '/.well-known/did.jsonl'

function resolver(allowed = LOOPBACK) {
  const client = new OutboundClient({ allowed })
  onTestFinished(() => client.close())
  return new Resolver(client.send)
}

test("a DID's port and path are part of its address", () => {
  const scid = 'Qm'.padEnd(46, 'a')
  expect(baseUrlOf(`did:webvh:${scid}:email.example%3A8443:a:b`)).toBe(
    'https://email.example:8443/a/b',
  )
  expect(baseUrlOf(`did:webvh:${scid}:email.example`)).toBe('https://email.example')
})

test('a resource counts only if its own DID signed it, as it is', async () => {
  const [host, other] = [await webvhHost(), await webvhHost()]
  const content = { issuerId: host.did, name: 'Schema' }
  const genuine = await attest(host.signer, 'anonCredsSchema', content)
  expect((await resolver().resource(host.serve(genuine))).content).toEqual(content)

  const forgeries = [
    [
      await attest({ ...other.signer, did: host.did }, 'anonCredsSchema', content),
      'is not signed by the DID',
    ],
    [
      await attest({ ...host.signer, sign: other.signer.sign }, 'anonCredsSchema', content),
      'is not signed by the DID',
    ],
    [{ ...genuine, links: [] }, 'is not signed by the DID'],
    [{ ...genuine, content: { ...content, name: 'Other' } }, 'is not what its id names'],
    [{ ...genuine, proof: undefined }, 'is no attested resource'],
    [
      await attest(host.signer, 'anonCredsSchema', { issuerId: other.did }),
      'is not what its id names',
    ],
  ]
  for (const [forged, complaint] of forgeries)
    await expect(resolver().resource(host.serve(forged))).rejects.toThrow(complaint)
  expect(other.requests).toEqual([])
})

test("whoever holds a DID's host cannot put in another log, or add an unsigned entry", async () => {
  const [host, other] = [await webvhHost(), await webvhHost()]
  const id = await host.publish('anonCredsSchema', { name: 'Schema' })
  host.files.set(LOG, other.log)
  await expect(resolver().resource(id)).rejects.toThrow('does not match SCID')

  const first = JSON.parse(host.log)
  const { key, sign } = newSigningKey()
  const state = JSON.parse(
    JSON.stringify(first.state).replaceAll(first.parameters.updateKeys[0], key),
  )
  const entry = {
    versionId: first.versionId,
    versionTime: new Date(Date.now() + 5000).toISOString(),
    parameters: {},
    state,
  }
  const digest = base58.encode(
    Uint8Array.of(0x12, 0x20, ...hash('sha256', canonicalize(entry), 'buffer')),
  )
  host.files.set(
    LOG,
    `${host.log}${JSON.stringify({ ...entry, versionId: `2-${digest}`, proof: [] })}\n`,
  )
  const usurper = { did: host.did, kid: `${host.did}#${key}`, sign }
  const forged = host.serve(await attest(usurper, 'anonCredsSchema', { issuerId: host.did }))
  await expect(resolver().resource(forged)).rejects.toThrow('its log is not a signed one')
})

test('nothing is fetched from an address that the guard does not allow', async () => {
  const host = await webvhHost()
  const id = await host.publish('anonCredsSchema', { name: 'Schema' })
  await expect(resolver([]).resource(id)).rejects.toMatchObject({ code: 'issuer-unreachable' })
  expect(host.requests).toEqual([])
})
