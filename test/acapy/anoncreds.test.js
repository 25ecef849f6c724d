import { spawn } from 'node:child_process'
import { createInterface } from 'node:readline'
import { decode, encode } from '@msgpack/msgpack'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { BC, clientOf, testRegistry } from '../support/registry.js'

const OTHER = 'Th7MpTaRZVRYnPiabds81Y'
const INDY = `did:indy:sovrin:${OTHER}`
const CHEQD = 'did:cheqd:testnet:1c3a2a5e-7c5c-4b8e-9d5a-2f0c6f1f7a10'
const [SCHEMA, OLD_SCHEMA] = [`${BC}:2:my email:2.0`, `${BC}:2:my email:1.0`]
const CHEQD_SCHEMA = `${CHEQD}/resources/schema`

/** Each definition, with its issuer and schema. */
const DEFINITIONS = {
  current: [BC, SCHEMA, `${BC}:3:CL:12:new one`],
  old: [BC, SCHEMA, `${BC}:3:CL:12:old`],
  ofOldSchema: [BC, OLD_SCHEMA, `${BC}:3:CL:11:first`],
  other: [OTHER, SCHEMA, `${OTHER}:3:CL:12:default`],
  qualified: [
    INDY,
    `did:indy:sovrin:${BC}/anoncreds/v0/SCHEMA/my email/2.0`,
    `${INDY}/anoncreds/v0/CLAIM_DEF/12/default`,
  ],
  cheqd: [CHEQD, CHEQD_SCHEMA, `${CHEQD}/resources/old`],
}
const idOf = (name) => DEFINITIONS[name][2]

let python
let replies
async function call(name, ...args) {
  python.stdin.write(`${JSON.stringify([name, args])}\n`)
  return JSON.parse((await replies.next()).value)
}

beforeAll(async () => {
  python = spawn(process.env.ACAPY_PYTHON, [`${import.meta.dirname}/anoncreds_agent.py`], {
    stdio: ['pipe', 'pipe', 'inherit'],
  })
  replies = createInterface(python.stdout)[Symbol.asyncIterator]()
  for (const each of Object.values(DEFINITIONS)) await call('issue', ...each)
}, 300_000)
afterAll(() => python.kill())

/** Each grant is its issuer, its credential, and maybe `revoked` with any other fields. */
async function registryWith(grants, settings) {
  const registry = await testRegistry(settings)
  for (const did of new Set(grants.map(([did]) => did)))
    await registry.must('POST', '/issuers', { did, name: did })
  for (const [did, credentialId, { revoked, ...more } = {}] of grants) {
    const held = await registry.must('POST', `/issuers/${did}/authorizations`, {
      credentialId,
      format: 'anoncreds',
      ...more,
    })
    if (revoked) await registry.change(held, 'revoke')
  }
  return registry
}

/** The presentation, with other ids where its proof names them. */
function renamed(presentation, ids) {
  const edited = structuredClone(presentation)
  if (edited.identifiers) return { ...edited, identifiers: [{ ...edited.identifiers[0], ...ids }] }
  const [proof] = [edited.verifiableCredential[0].proof].flat()
  const [tag, inner] = decode(Buffer.from(proof.proofValue.slice(1), 'base64url'))
  proof.proofValue = `u${Buffer.from(encode([tag, { ...inner, ...ids }])).toString('base64url')}`
  proof.verificationMethod = ids.cred_def_id ?? proof.verificationMethod
  return edited
}

describe.each([
  ['a plain proof', false],
  ['a proof in W3C form', true],
])('%s', (_form, w3c) => {
  const present = (name) => call('present', idOf(name), w3c)
  const OF_SCHEMA = { schemaId: SCHEMA }

  /** What the registry says of a presentation that anoncreds-rs verifies. */
  async function statusOf(registry, presentation, { resolves, ...options } = {}) {
    expect(await call('verify', presentation, null, resolves)).toBe(true)
    const { results } = await (await clientOf(registry)).checkPresentation(presentation, options)
    return results.map((each) => each.status).join()
  }

  test("is valid by its definition's grant, or its schema's", async () => {
    for (const credentialId of [idOf('current'), SCHEMA]) {
      const registry = await registryWith([[BC, credentialId]])
      expect(await statusOf(registry, await present('current'))).toBe('valid')
      expect(await statusOf(registry, await present('other'))).toBe('not-found')
    }
  })

  test.each([
    ['old', `${BC}:3:CL:012:old`, idOf('current')],
    ['cheqd', `${CHEQD}?resourceName=old&resourceType=anonCredsCredDef`, `${CHEQD}/resources/new`],
  ])(
    'of the revoked definition "%s" gains nothing by being respelled',
    async (name, respelled, sister) => {
      const [issuer, schemaId, id] = DEFINITIONS[name]
      const edited = renamed(await present(name), { cred_def_id: respelled })
      for (const valid of [
        [issuer, sister, { schemaId }],
        [issuer, schemaId],
      ]) {
        const registry = await registryWith([[issuer, id, { schemaId, revoked: true }], valid])
        for (const definitions of [undefined, { [respelled]: { schemaId } }]) {
          expect(
            await statusOf(registry, edited, { resolves: { [respelled]: id }, definitions }),
          ).toMatch(/^(revoked|not-found)$/)
        }
      }
    },
  )

  test('of a revoked schema gains nothing by naming a valid one', async () => {
    const registry = await registryWith([
      [BC, OLD_SCHEMA, { revoked: true }],
      [BC, SCHEMA],
    ])
    const edited = renamed(await present('ofOldSchema'), { schema_id: SCHEMA })
    const definitions = {
      [idOf('ofOldSchema')]: { schemaId: OLD_SCHEMA },
      [idOf('current')]: OF_SCHEMA,
    }
    expect(await statusOf(registry, edited)).toBe('not-found')
    expect(await statusOf(registry, edited, { definitions })).toBe('revoked')
    expect(await statusOf(registry, await present('current'), { definitions })).toBe('valid')
  })

  test('of a definition never granted, or revoked before it began, is not valid beside a granted one', async () => {
    const granted = [BC, idOf('current'), OF_SCHEMA]
    const unbegun = [BC, idOf('old'), { ...OF_SCHEMA, validFrom: '2098-01-01', revoked: true }]
    for (const grants of [[granted], [granted, unbegun], [[BC, SCHEMA], unbegun]]) {
      expect(await statusOf(await registryWith(grants), await present('old'))).toBe('not-found')
    }
  })

  if (!w3c) return
  test('gains nothing by a type that its issuer holds in JSON-LD', async () => {
    const registry = await registryWith([
      [BC, idOf('old'), { revoked: true }],
      [BC, 'Email', { format: 'json-ld' }],
    ])
    const edited = await present('old')
    edited.verifiableCredential[0].type.push('Email')
    expect(await statusOf(registry, edited)).toBe('revoked')
  })
})

test.each([
  [
    'did:sov: and %20',
    [[BC, `did:sov:${BC}:3:CL:12:new%20one`, { schemaId: SCHEMA }]],
    undefined,
    ['current'],
  ],
  [
    'did:indy',
    [[INDY, DEFINITIONS.qualified[1].replace(' ', '%20')]],
    'sovrin',
    ['other', 'qualified'],
  ],
  [
    'legacy ids beside a did:indy issuer',
    [
      [`did:sov:${BC}`, SCHEMA],
      [INDY, SCHEMA],
    ],
    undefined,
    ['current', 'old'],
  ],
  [
    'a revoked definition',
    [
      [BC, idOf('old'), { schemaId: SCHEMA, revoked: true }],
      [BC, idOf('current'), { schemaId: SCHEMA }],
      [OTHER, SCHEMA],
    ],
    undefined,
    ['current', 'other'],
  ],
])(
  'the restrictions of grants with %s let through their proofs and no others',
  async (_name, grants, indyNamespace, expected) => {
    const registry = await registryWith(grants, { indyNamespace })
    const { anoncreds } = (
      await registry.get(`/restrictions?${new URLSearchParams({ credentialId: SCHEMA })}`)
    ).body
    const passed = []
    for (const name of Object.keys(DEFINITIONS)) {
      if ((await call('verify', await call('present', idOf(name)), anoncreds)) === true)
        passed.push(name)
    }
    expect(passed).toEqual(expected)
  },
)
