import { createHash } from 'node:crypto'
import { base58 } from '@scure/base'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { didWebOf, didWebUrl } from '../../src/rules/did-documents.js'
import {
  credentialName,
  issuerKey,
  issuerKeys,
  matchesWildcard,
  sameCredential,
} from '../../src/rules/identifiers.js'
import { parseInstant } from '../../src/rules/instants.js'

const check = (...args) => fc.assert(fc.property(...args), { seed: 781, numRuns: 300 })
const indyId = fc.uint8Array({ minLength: 16, maxLength: 16, min: 1 }).map(base58.encode)
const namespace = fc.constantFrom('sovrin', 'sovrin:staging', 'bcovrin:test', 'candy')
const tag = fc.stringMatching(/^[a-z][a-zA-Z -]{0,10}[a-z]$/)
const sameIssuer = (a, b, ns) => issuerKeys(a, ns).includes(issuerKey(b))
const same = (a, b, ns, party = { did: 'did:example:1', aliases: [] }) =>
  sameCredential(credentialName(a), credentialName(b), party, ns)

test('a bare Indy DID equals its did:sov form, with white space or a key fragment', () => {
  check(indyId, (id) => {
    for (const spelling of [id, `did:sov:${id}`, ` ${id}\n`, `did:sov:${id}#key-1`])
      expect(issuerKey(spelling)).toBe(id)
  })
})

test('a bare Indy DID equals a did:indy one only in the configured namespace', () => {
  check(indyId, namespace, fc.option(namespace, { nil: undefined }), (id, ns, configured) => {
    expect(sameIssuer(id, `did:indy:${ns}:${id}`, configured)).toBe(ns === configured)
    expect(sameIssuer(`did:indy:${ns}:${id}`, `did:sov:${id}`, configured)).toBe(ns === configured)
  })
})

test('two namespaces are never equal, for issuers or credentials, whatever the aliases', () => {
  check(indyId, namespace, namespace, namespace, (id, a, b, configured) => {
    const [first, second] = [a, b].map((ns) => `did:indy:${ns}:${id}`)
    const path = '/anoncreds/v0/CLAIM_DEF/7/tag'
    expect(sameIssuer(first, second, configured)).toBe(a === b)
    expect(
      same(first + path, second + path, configured, { did: id, aliases: [first, second] }),
    ).toBe(a === b)
  })
})

test('Indy object ids match across spellings, with spaces raw or as %20', () => {
  check(indyId, namespace, tag, (id, ns, name) => {
    const escaped = name.replaceAll(' ', '%20')
    const pairs = [
      [`${id}:3:CL:12:${name}`, `did:indy:${ns}:${id}/anoncreds/v0/CLAIM_DEF/12/${escaped}`],
      [`${id}:2:${name}:1.0`, `did:indy:${ns}:${id}/anoncreds/v0/SCHEMA/${escaped}/1.0`],
    ]
    for (const [legacy, qualified] of pairs) {
      expect(same(legacy, `did:sov:${legacy.replaceAll(' ', '%20')}`)).toBe(true)
      expect(same(legacy, qualified)).toBe(false)
      expect(same(legacy, qualified, ns)).toBe(true)
      expect(
        same(legacy, qualified, undefined, { did: id, aliases: [`did:indy:${ns}:${id}`] }),
      ).toBe(true)
      expect(same(legacy, legacy.replace(name, name.toUpperCase()), ns)).toBe(
        legacy === legacy.replace(name, name.toUpperCase()),
      )
    }
  })
})

test('only the host of a did:web ignores case', () => {
  expect(issuerKey('did:web:Example.COM%3a8443:Path')).toBe('did:web:example.com%3A8443:Path')
  expect(issuerKey('did:example:Abc')).toBe('did:example:Abc')
  expect(sameIssuer('did:web:example.com%3A3000', 'did:web:example.com:3000')).toBe(false)
})

test.each([
  '',
  '*',
  'acme',
  'did:',
  'did:x:',
  'DID:x:1',
  'did:x:a b',
  'did:x:%zz',
  'http://a.example',
  'did:x:1\u200b',
  `did:x:${'a'.repeat(2043)}`,
])('text that names no issuer has no key: %.20s', (text) => expect(issuerKey(text)).toBeUndefined())

test('a wildcard means what the same regular expression would, and nothing else is special', () => {
  const text = (units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 })
  check(text('ab.%*'), text('ab.%'), (pattern, id) => {
    const model = new RegExp(`^${pattern.replaceAll('.', '\\.').replaceAll('*', '.*')}$`)
    expect(matchesWildcard(pattern, id)).toBe(model.test(id))
  })
})

test('a public URL and its did:web lead to each other', () => {
  expect(didWebOf('https://example.org:8443/a/b')).toBe('did:web:example.org%3A8443:a:b')
  expect(didWebUrl('did:web:example.org%3A8443:a:b')).toBe('https://example.org:8443/a/b/did.json')
  expect(didWebUrl('did:web:example.org')).toBe('https://example.org/.well-known/did.json')
  expect(didWebUrl('did:web:user%40example.org')).toBeUndefined()
})

test('a time must be real and have a zone', () => {
  expect(parseInstant('2024-02-29T01:00:00.1239+01:00')).toBe(Date.UTC(2024, 1, 29, 0, 0, 0, 123))
  for (const text of [
    '2023-02-29T00:00:00Z',
    '2024-01-01T24:00:00Z',
    '2024-01-01T00:00:00',
    '2024-01-01',
    '1',
  ]) {
    expect(parseInstant(text)).toBeUndefined()
  }
})

test('a did:ethr address is equal in any letter case, and its network is not', () => {
  const address = 'b9c5714089478a327f09197987f16f9e5d936e8a'
  expect(issuerKey(`did:ethr:sepolia:0x${address.toUpperCase()}`)).toBe(
    `did:ethr:sepolia:0x${address}`,
  )
  expect(sameIssuer(`did:ethr:sepolia:0x${address}`, `did:ethr:0x${address}`)).toBe(false)
})

test('a long did:peer:4 or did:prism equals the short one that it hashes to, and no other', () => {
  const sha256 = (data) => createHash('sha256').update(data).digest()
  const document = `z${base58.encode(Buffer.from('\x80\x04{}', 'latin1'))}`
  const forms = [
    [`did:peer:4z${base58.encode(Buffer.from([0x12, 0x20, ...sha256(document)]))}`, document],
    [`did:prism:${sha256('state!').toString('hex')}`, Buffer.from('state!').toString('base64url')],
  ]
  for (const [short, rest] of forms) {
    expect(issuerKey(`${short}:${rest}#key-1`)).toBe(short)
    expect(sameIssuer(short, `${short}:${rest}2222`)).toBe(false)
  }
})

test('an Indy id is equal in any percent-encoding of a did:indy name, and with leading zeros', () => {
  const [id, path] = [
    'MTYqmTBoLT7KLP5RNfgK3b',
    'did:indy:candy:MTYqmTBoLT7KLP5RNfgK3b/anoncreds/v0',
  ]
  expect(same(`${id}:3:CL:12:é/x`, `${path}/CLAIM_DEF/0012/%C3%a9%2F%78`, 'candy')).toBe(true)
  expect(same(`${id}:2:a:b:1.0`, `${path}/SCHEMA/%61%3Ab/1.0`, 'candy')).toBe(true)
  expect(same(`${id}:3:CL:12:x`, `${id}:3:CL:012:x`)).toBe(true)
  expect(same(`${id}:3:CL:12:x`, `${id}:3:CL:12:%78`)).toBe(false)
  expect(credentialName(`${path}/CLAIM_DEF/0/%00%ff`).key).toBe(`${id}:3:CL:0:%00%ff`)
})
