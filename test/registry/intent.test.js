import fc from 'fast-check'
import { expect, test } from 'vitest'
import { verifyDatabase } from '../../src/registry/history/audit.js'
import { DEFINITIONS, SCHEMA } from '../support/intent-model.js'
import { action, DAY, Play } from '../support/intent-play.js'
import { mirrorOf } from '../support/log.js'
import { item, Peer } from '../support/peer.js'
import { clientOf, testRegistry } from '../support/registry.js'

const CODES = { 1: 'anoncreds', 2: 'json-ld', 3: 'jwt' }
const STATUSES = ['not-found', 'valid', 'expired', 'terminated', 'revoked']
// A mutant must be found by what the admin meant, and not by two views that disagree.
const MIRRORS = !process.env.MUTANT
const RUNS = Number(process.env.INTENT_RUNS ?? 20)

/** Whether a question about this key, in its format or in none, must not be answered "valid". */
function isForbidden({ intent, held }, key, time, namesFormat) {
  const hasBegun = (each) => Date.parse(held.get(each)?.validFrom) <= time
  const rival = { ld: 'jwt', jwt: 'ld' }[key]
  if (rival && !namesFormat) {
    const isRevoked = (each) =>
      hasBegun(each) && intent.inForce(each, time).some((it) => it.status === 'revoked')
    return (
      isRevoked(key) ||
      isRevoked(rival) ||
      (intent.forbids(key, time) && intent.forbids(rival, time))
    )
  }
  if (key !== SCHEMA || hasBegun(SCHEMA)) return intent.forbids(key, time)
  return DEFINITIONS.every((each) => !held.has(each) || intent.forbids(each, time))
}

async function expectFromMirror(copy, questions, response) {
  await copy.refresh()
  const { results } = await copy.query(
    questions.map(({ issuer, credentialId, format, namesFormat, time }) => ({
      ...{ issuer, credentialId },
      format: namesFormat ? format : undefined,
      asOf: time && new Date(time),
    })),
  )
  expect(
    results
      .map((each) => `${STATUSES.indexOf(each.status) + 1} ${each.statusDate?.toISOString()}`)
      .join('\n'),
  ).toBe(response.map((each) => `${each.status} ${each.status_date}`).join('\n'))
}

/** Every grant, by each name of the issuer, with and without its format, now and at other times. */
async function checkDidComm(play, { peer, copy }, seen) {
  const times = [
    undefined,
    ...[-2.5, -1, 0.5, 1.5, 2.5, 4, 400].map((days) => play.now + days * DAY),
  ]
  const questions = Object.entries(play.spellings).flatMap(([key, spellings]) =>
    times.flatMap((time, at) =>
      [true, false].map((namesFormat) => ({
        ...{ key, time, namesFormat },
        ...spellings[at % 2],
        issuer: [play.did, play.alias, `did:sov:${play.did}`][at % 3],
      })),
    ),
  )
  const { response } = await peer.ask(
    questions.map(({ issuer, credentialId, format, namesFormat, time }) =>
      item(issuer, credentialId, {
        'credential-format': namesFormat ? format : undefined,
        'as-of': time && new Date(time).toISOString(),
      }),
    ),
  )
  if (copy) await expectFromMirror(copy, questions, response)
  const wrong = questions.filter(({ key, time = play.now, namesFormat, issuer }, at) => {
    const forbidden =
      (issuer === play.alias && !play.hasAlias) || isForbidden(play, key, time, namesFormat)
    seen.add(`${response[at].status} ${forbidden ? 'forbidden' : 'allowed'}`)
    return forbidden && response[at].status === '2'
  })
  expect(wrong).toEqual([])
  if (play.isTwinBarred) expect(await peer.status(play.twin, 'Twin')).not.toBe('2')

  // Failing closed is not enough: what an editor granted and nothing covers is valid.
  const unexplained = questions.filter(({ key, time, namesFormat }, at) => {
    const { validFrom, validUntil } = play.held.get(key) ?? {}
    const isWithinTerm =
      Date.parse(validFrom) <= play.now && play.now < (Date.parse(validUntil) || Infinity)
    const isDue =
      time === undefined && namesFormat && isWithinTerm && !play.intent.forbids(key, play.now)
    return isDue && play.intent.isExact && response[at].status !== '2'
  })
  expect(unexplained).toEqual([])
}

/** Wildcards and schemas too, and each instant at which a status turns, with the one before it. */
async function checkMirror({ did, alias, twin, spellings }, { client, copy }) {
  const credentials = Object.values(spellings)
    .flat()
    .map(({ credentialId }) => credentialId)
  const patterns = [
    { issuer: did, credentialId: '*' },
    { issuer: alias, credentialId: '*:3:CL:*', format: 'indy' },
    { issuer: '*', credentialId: credentials.find((id) => id.includes(':2:')) },
    { issuer: '*', credentialId: `${did}*` },
  ]
  for (const pattern of patterns)
    expect(await copy.list(pattern)).toEqual(await client.list(pattern))

  const schemaId = spellings[SCHEMA][0].credentialId
  const questions = [
    ...credentials.map((credentialId) => ({ issuer: did, credentialId })),
    ...[...DEFINITIONS.map((key) => spellings[key][0].credentialId), `${did}:3:CL:9:new`].flatMap(
      (credentialId) =>
        [true, false].map((schemaResolved) => ({
          issuer: did,
          credentialId,
          schemaId,
          schemaResolved,
        })),
    ),
    { issuer: twin, credentialId: 'Twin' },
  ]
  const times = copy.state().match(/(?<="(effectiveAt|validUntil)":")[^"]+/g)
  const instants = [...new Set(times.slice(-40))].flatMap((time) => [
    Date.parse(time),
    Date.parse(time) - 1,
  ])
  const all = instants.flatMap((time) =>
    questions.map((each) => ({ ...each, asOf: new Date(time) })),
  )
  for (let at = 0; at < all.length; at += 200)
    expect(await copy.query(all.slice(at, at + 200))).toEqual(
      await client.query(all.slice(at, at + 200)),
    )
}

/** An AnonCreds id here is this issuer's alone, so any filter for it is one for this issuer. */
async function isInRestrictions({ registry, did }, credentialId, format) {
  const { status, body } = await registry.get(
    `/restrictions?${new URLSearchParams({ credentialId })}`,
  )
  if (status !== 200 || format === 'anoncreds') return status === 200
  const claimed = { jwt: 'jwt_vc', 'json-ld': 'ldp_vc' }[format]
  const descriptor = body.presentationExchange.input_descriptors.find(
    (each) => claimed in each.format,
  )
  return descriptor?.constraints.fields[0].filter.enum.includes(did) ?? false
}

async function checkOtherViews(play, peer) {
  const { registry, did, now } = play
  const [{ body: rfc }, { body: cte }] = [
    await registry.get('/governance.json'),
    await registry.get('/governance/cte.json'),
  ]
  const rule = rfc.rules.find((each) => each.when.id === did)
  const roles = (Object.values(cte.participants.entries)[0][did]?.roles ?? []).map(
    ({ role }) => cte.roles[role],
  )
  const { authorizations } = await registry.must('GET', play.path)
  const own = (await peer.ask([item(did, '*')])).response

  for (const [key, spellings] of Object.entries(play.spellings)) {
    const [{ credentialId, format }] = spellings
    const isIt = (id, its) =>
      spellings.some((each) => each.credentialId === id && each.format === its)
    const trqp = async (context) => {
      const question = {
        authority_id: registry.did,
        entity_id: did,
        action: 'issue',
        resource: credentialId,
        context,
      }
      return (await registry.call('POST', '/authorization', question)).body.authorized
    }
    const query = new URLSearchParams({ issuer: did, credential: credentialId })
    const inNoFormat = async () => ({
      trqp: await trqp(),
      check: (await registry.get(`/check?${query}`)).text.includes('Yes.'),
      issuers: (await peer.ask([item('*', credentialId)])).response.some(
        (each) => each['issuer-did'] === did && each.status === '2',
      ),
    })
    const inItsFormat = async () => ({
      restrictions: await isInRestrictions(play, credentialId, format),
      trqp: await trqp({ format }),
      api: authorizations.some(
        (each) => isIt(each.credentialId, each.format) && each.status === 'valid',
      ),
      wildcard: own.some(
        (each) =>
          each.status === '2' &&
          isIt(
            each['credential-id'],
            CODES[each['credential-format']] ?? each['credential-format'],
          ),
      ),
      rfc: rule?.credentials.some((each) => isIt(each.id, each.format)) ?? false,
      cte: roles.some((role) => isIt(role.issue[0], role.credential_format)),
    })
    for (const [namesFormat, views] of [
      [false, inNoFormat],
      [true, inItsFormat],
    ]) {
      if (!isForbidden(play, key, now, namesFormat)) continue
      const saying = Object.entries(await views()).filter(([, isValid]) => isValid)
      expect(saying.map(([view]) => `${view} calls ${key} valid`)).toEqual([])
    }
  }
  const lostEmail = ['ld', 'jwt'].some(
    (key) => play.held.has(key) && play.intent.inForce(key, now).length > 0,
  )
  if (lostEmail && isForbidden(play, 'ld', now, false)) expect(rule).toBeUndefined()
}

test('whatever admins do, nothing that a withdrawal covers is valid until an editor lifts it', {
  timeout: 900_000,
}, async () => {
  const registry = await testRegistry()
  const [peer, seen] = [await Peer.connect(registry.url), new Set()]
  registry.clock.set('2030-01-01')
  const askers = {
    peer,
    client: await clientOf(registry),
    copy: MIRRORS && (await mirrorOf(registry)),
  }
  let run = 0
  const property = fc.asyncProperty(
    fc.array(action, { minLength: 12, maxLength: 22, size: 'max' }),
    async (actions) => {
      const play = new Play(registry, ++run)
      await play.begin()
      for (const each of actions) {
        await play.act(each)
        await checkDidComm(play, askers, seen)
      }
      await checkOtherViews(play, peer)
      if (MIRRORS) await checkMirror(play, askers)
    },
  )
  await fc.assert(property, { seed: 781, numRuns: RUNS, endOnFailure: true })
  expect([...seen]).toEqual(
    expect.arrayContaining(['2 allowed', '3 forbidden', '4 forbidden', '5 forbidden']),
  )
  expect((await verifyDatabase(registry.services.registry.database)).seq).toBeGreaterThan(RUNS)
})
