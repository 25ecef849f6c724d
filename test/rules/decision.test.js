import { expect, test } from 'vitest'
import { decide } from '../../src/rules/decision.js'

test("of two formats that are revoked, the older grant's gives the date, in whichever order they come", () => {
  const revoked = (format, seq, from) => ({
    ...{
      credentialId: 'Email',
      schemaId: null,
      format,
      task: 'issuance',
      changedAt: 0,
      changedSeq: 9,
    },
    changes: [{ type: 'granted', seq, at: 0, until: null }],
    withdrawals: [{ status: 'revoked', seq: 9, from, until: Infinity }],
  })
  const grants = [revoked('json-ld', 1, 20), revoked('jwt', 2, 10)]
  const question = { credentialId: 'Email', task: 'issuance' }
  for (const authorizations of [grants, grants.toReversed()])
    expect(
      decide({ did: 'did:example:a', aliases: [], authorizations }, question, 30),
    ).toMatchObject({ status: 'revoked', date: 20 })
})
