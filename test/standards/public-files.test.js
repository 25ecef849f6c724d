import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Ajv from 'ajv'
import AjvDraft4 from 'ajv-draft-04'
import addFormats from 'ajv-formats'
import { expect, test } from 'vitest'
import { ACME, BC, BC_DEFINITION, testRegistry } from '../support/registry.js'

const read = (path) => readFileSync(join(process.env.PUBLIC_DATA, path))
const NAMED = '?credentialId=Member&format=json-ld'

function errorsAgainst(path, value, Validator = Ajv) {
  const validate = addFormats(new Validator({ strict: false })).compile(
    JSON.parse(read(`standards/${path}`)),
  )
  return validate(value) ? [] : validate.errors
}

test('TRQP replies validate against the core schemas', async () => {
  const registry = await testRegistry()
  await registry.add(ACME)
  await registry.must('POST', '/recognitions', {
    entityId: ACME,
    action: 'issue',
    resource: 'Email',
  })
  const contexts = [
    undefined,
    { time: '' },
    { time: '2020-01-01T00:00:00+02:00', locator: 'x', other: 5 },
  ]
  for (const question of ['authorization', 'recognition']) {
    for (const context of contexts) {
      const asked = {
        authority_id: registry.did,
        entity_id: ACME,
        action: 'issue',
        resource: 'Email',
        context,
      }
      const { body } = await registry.call('POST', `/${question}`, asked)
      expect(errorsAgainst(`trqp/trqp_${question}_response.schema.json`, body)).toEqual([])
    }
  }
})

test('our CTE validates against the topic schemas, and its participants as Trust Establishment', async () => {
  const registry = await testRegistry()
  await registry.add(
    ACME,
    { validUntil: '2099-01-01' },
    { website: 'https://acme.example', aliases: [BC] },
  )
  const { participants } = (await registry.get('/governance/cte.json')).body
  expect(errorsAgainst('trust-establishment/schema.json', participants)).toEqual([])
  for (const topic of ['roles', 'description', 'alias']) {
    const entry =
      participants.entries[
        `https://identity.foundation/credential-trust-establishment/schemas/${topic}.json`
      ][ACME]
    expect(errorsAgainst(`cte/${topic}.json`, entry, AjvDraft4)).toEqual([])
  }
})

test.each([
  ['lists/dcc-community-registry.json', NAMED, 27, 27],
  ['lists/bcgov-issuers-test.json', NAMED, 2, 2],
  ['lists/bcgov-verified-email-prod.json', `?credentialId=${BC_DEFINITION}`, 1, 1],
  ['lists/cardea-health-issuer-governance.json', '', 4, 15],
  ['lists/cardea-primary-verifier-governance.json', '', 3, 15],
  ['lists/vci-issuers.json', NAMED, 637, 637],
  ['lists/didx-registry.json', '', 2, 2],
  ['cases/workbook.xlsx', '', 3, 3],
  ['standards/cte/example-university.json', '?format=json-ld', 3, 3],
  ['standards/cte/example-minimal.json', '', undefined, undefined],
])('%s imports, and a second time changes nothing', async (path, query, issuers, grants) => {
  const registry = await testRegistry()
  const { counts } = await registry.must('POST', `/import${query}`, read(path))
  expect([counts['issuer.added'], counts['authorization.granted']]).toEqual([issuers, grants])
  expect((await registry.must('POST', `/import${query}`, read(path))).changeCount).toBe(0)
})

test("Cardea's hospital may issue lab results and not travel passes; Faber's undeclared schema is not granted", async () => {
  const registry = await testRegistry()
  await registry.must('POST', '/import', read('lists/cardea-health-issuer-governance.json'))
  const hospital = (name) =>
    registry.statusOf('N5kUv9pzKomhNP1ri8yqTg', `RuuJwd3JMffNwZ43DcJKN1:2:${name}:1.4`)
  expect([await hospital('Lab_Result'), await hospital('Trusted_Traveler')]).toEqual([
    'valid',
    'not-found',
  ])
  const { warnings } = await registry.must(
    'POST',
    '/import?format=json-ld',
    read('standards/cte/example-university.json'),
  )
  expect(warnings.map((each) => each.message).join()).toMatch(
    /issue_bachelors_degree.*"schemas" does not list/,
  )
})

test.each([
  ['lists/indicio-degov-example.json', 'the role "email_issuer", which the file never defines'],
  ['lists/dcc-community-registry.json', 'does not say which credential'],
  ['lists/fides-tl.xml', 'an ETSI trusted list'],
  ['lists/affinidi-sample-data.csv', 'action "action1" in row 2 must be one of'],
  ['lists/fides-issuer-catalog.json', 'field "environment" may limit who is trusted'],
  ['standards/cte/example-university.json', 'format in participant'],
  ['standards/cte/example-minimal-signed.json', 'but its author is "did:example:'],
  ['standards/cte/example-email.json.txt', 'not valid JSON at line'],
  ['standards/cte/example-dif-membership.json.txt', 'not valid JSON at line'],
  ['standards/aries-rfcs/0535-data.json.txt', 'not valid JSON at line 4'],
])('%s as it stands is refused with its cause', async (path, cause) => {
  const query = /fides|affinidi/.test(path) ? '?format=jwt' : ''
  const { body } = await (await testRegistry()).api('POST', `/import${query}`, read(path))
  expect(body.errors.map(({ message }) => message).join('\n')).toContain(cause)
})

const DIPLOMA = '?credentialId=Diploma&format=jwt'

test.each([
  ['authorized-0.csv', '', ['Diploma issuance revoked']],
  ['statut.csv', '', 'column "Statut"'],
  ['statut.csv', '?map=Statut=status', ['Diploma issuance revoked']],
  ['two-digit-year.csv', '', 'column "Gültig bis"'],
  ['meta-expired.json', DIPLOMA, 'member "meta"'],
  ['blacklist.json', DIPLOMA, 'member "blacklist"'],
  ['own-credentials.json', DIPLOMA, 'names its own credentials'],
  ['own-credentials.json', '?format=jwt', ['LibraryCard issuance valid']],
  ['role-verifier.json', DIPLOMA, ['Diploma verification valid']],
  ['two-credentials.json', DIPLOMA, ['A issuance valid', 'B issuance valid']],
  ['empty-list.json', DIPLOMA, [], 'the list is empty'],
  ['two-in-a-cell.csv', '', ['Diploma, Transcript issuance valid'], 'is read as one credential'],
  ...[
    'country-no.csv',
    'expiry-never.csv',
    'id-and-issuer.csv',
    'zero-width.csv',
    'markdown-table.md',
  ].map((name) => [name, '', ['Diploma issuance valid']]),
])('the case %s%s gives its right result', async (name, query, result, warning = '') => {
  const registry = await testRegistry()
  const { body } = await registry.api('POST', `/import${query}`, read(`cases/${name}`))
  const { items } = await registry.must('GET', '/authorizations')
  expect(
    items.map(({ credentialId, task, status }) => `${credentialId} ${task} ${status}`),
  ).toEqual(typeof result === 'string' ? [] : result)
  expect(body.detail ?? JSON.stringify(body.warnings)).toContain(
    typeof result === 'string' ? result : warning,
  )
})
