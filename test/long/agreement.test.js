import { base58 } from '@scure/base'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { item, Peer } from '../support/peer.js'
import { testRegistry } from '../support/registry.js'

const DAY = 86_400_000
const step = fc.record({
  issuer: fc.nat(1),
  kind: fc.nat(2),
  verb: fc.constantFrom('grant', 'grant', 'revoke', 'terminate', 'reinstate', 'renew'),
  shift: fc.integer({ min: -2, max: 2 }),
  length: fc.option(fc.integer({ min: 1, max: 4 })),
  wait: fc.nat(2),
})

test('DIDComm, TRQP, /restrictions and both governance documents agree for any history', async () => {
  const registry = await testRegistry()
  const peer = await Peer.connect(registry.url)
  registry.clock.set('2030-01-01')
  const seen = new Set()
  let run = 0

  const property = fc.asyncProperty(
    fc.array(step, { minLength: 4, maxLength: 14 }),
    async (steps) => {
      run++
      const dids = [0, 1].map((at) =>
        base58.encode(Buffer.from([9, run, at, ...Array(13).fill(7)])),
      )
      const schema = `${dids[0]}:2:email:1.0`
      const grantsOf = (did) => [
        { credentialId: schema },
        ...['a', 'b'].map((tag) => ({ credentialId: `${did}:3:CL:1:${tag}`, schemaId: schema })),
      ]
      for (const did of dids) await registry.must('POST', '/issuers', { did, name: did })
      const ids = new Map()
      for (const { issuer, kind, verb, shift, length, wait } of steps) {
        const day = (offset) =>
          offset === null ? null : new Date(registry.clock.now + offset * DAY).toISOString()
        const key = `${issuer} ${kind}`
        if (ids.has(key) && verb !== 'grant') {
          await registry.api(
            'POST',
            `/authorizations/${ids.get(key)}/${verb}`,
            verb === 'renew' ? { validUntil: day(length) } : { effectiveAt: day(shift) },
          )
        } else if (!ids.has(key)) {
          const term = { validFrom: day(shift), validUntil: day(length && shift + length) }
          const grant = { ...grantsOf(dids[issuer])[kind], format: 'anoncreds', ...term }
          ids.set(
            key,
            (await registry.must('POST', `/issuers/${dids[issuer]}/authorizations`, grant)).id,
          )
        }
        // Published before the clock moves, so that a stale version would show.
        await registry.get('/governance.json')
        registry.clock.now += wait * DAY
      }

      const [{ body: rfc }, { body: cte }] = [
        await registry.get('/governance.json'),
        await registry.get('/governance/cte.json'),
      ]
      for (const did of dids) {
        for (const { credentialId } of grantsOf(did)) {
          const status = await peer.status(did, credentialId)
          seen.add(status)
          const trqp = {
            authority_id: registry.did,
            entity_id: did,
            action: 'issue',
            resource: credentialId,
          }
          const filters =
            (await registry.get(`/restrictions?credentialId=${credentialId}`)).body.anoncreds ?? []
          const roles = Object.values(cte.participants.entries)[0][did]?.roles ?? []
          // A filter on a schema cannot leave out a definition that has ended, so only valid ones are named.
          const definitions = await Promise.all(
            grantsOf(did)
              .slice(1)
              .map((each) => peer.status(did, each.credentialId)),
          )
          const isUnfilterable =
            credentialId === schema &&
            !definitions.includes('2') &&
            definitions.some((each) => '345'.includes(each))
          const listed = (await peer.ask([item('*', credentialId)])).response
          expect({
            trqp: (await registry.call('POST', '/authorization', trqp)).body.authorized,
            restrictions: filters.some((each) =>
              (each.issuer_did ?? each.cred_def_id).startsWith(did),
            ),
            rfc: rfc.rules.some(
              (rule) =>
                rule.when.id === did &&
                rule.credentials.some((each) => [each.id, each.schema_id].includes(credentialId)),
            ),
            cte: roles.some(({ role }) => cte.roles[role].issue.includes(credentialId)),
            wildcard: listed.some((each) => each['issuer-did'] === did && each.status === '2'),
          }).toEqual(
            Object.fromEntries(
              ['trqp', 'restrictions', 'rfc', 'cte', 'wildcard'].map((view) => [
                view,
                status === '2' && !(view === 'restrictions' && isUnfilterable),
              ]),
            ),
          )
        }
      }
    },
  )
  await fc.assert(property, { seed: 535, numRuns: 30 })
  expect([...seen].sort()).toEqual([...'12345'])
})
