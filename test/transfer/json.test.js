import { expect, test } from 'vitest'
import { readJson } from '../../src/transfer/read-json.js'

const entries = Array.from({ length: 20_000 }, (_, at) => ({
  did: `did:example:${at}`,
  name: 'a "],[{" é\\',
}))
const list = JSON.stringify(entries, null, 1)
const read = (text) => readJson(Buffer.from(text))

test('a long list is read in pieces, just as JSON.parse reads it whole', () => {
  expect([...read(list)]).toEqual(entries)
  const { issuers, ...rest } = read(`{"before": [1], "issuers": ${list}, "after": {"issuers": []}}`)
  expect([[...issuers], rest]).toEqual([entries, { before: [1], after: { issuers: [] } }])
  expect(read(`{"issuers": ${list}, "issuers": ["last"]}`)).toEqual({ issuers: ['last'] })
})

test('a fault anywhere in a long list is refused, with its line', () => {
  const broken = list.replace('"did:example:19000",', '"did:example:19000"')
  const line = broken.slice(0, broken.indexOf('did:example:19000')).split('\n').length + 1
  expect(() => [...read(broken)]).toThrow(`not valid JSON at line ${line}:`)
  for (const text of [
    list.slice(0, -1),
    `${list.slice(0, -1)},]`,
    `${list.slice(0, -1)}}`,
    `${list} x`,
  ]) {
    expect(() => [...read(text)]).toThrow('not valid JSON')
  }
})

test('nesting is limited before anything is built', () => {
  const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth)
  expect(read(nested(64))).toHaveLength(1)
  expect(() => read(`{"requested_attributes": ${nested(64)}}`)).toThrow('more than 64 levels deep')
})

test('a status that one entry gives twice is refused, and one in each of two entries is not', () => {
  expect(() => read('[{"status": "revoked",\n"status" : "valid"}]')).toThrow(
    '"status" is given twice, at line 2',
  )
  expect(read('[{"status": "a", "name": "b", "name": "c"}, {"status": "d"}]')).toEqual([
    { status: 'a', name: 'c' },
    { status: 'd' },
  ])
})
