import { setImmediate } from 'node:timers/promises'
import { z } from 'zod'
import { quote, RegistryError } from '../rules/errors.js'
import { iso } from '../rules/instants.js'
import type { Authorization } from '../rules/model.js'
import { termOf } from '../rules/timeline.js'
import { renew } from './changes.js'
import type { Transaction } from './history/transaction.js'
import { changeInput, didField, reasonField, renewalInput } from './inputs.js'
import { WITHDRAWALS, withdraw, withdrawIssuer } from './withdrawing.js'

// One change to many authorizations or issuers, with one reason. It is made to all or to none.

export const MAX_AT_ONCE = 1000

function several(item: z.ZodType<string>): z.ZodType<string[]> {
  return z
    .array(item)
    .min(1, 'must list at least one')
    .max(MAX_AT_ONCE, `must list at most ${MAX_AT_ONCE}`)
}

const ids = several(z.string().trim().max(200))
export const bulkWithdrawal = changeInput.extend({ ids, reason: reasonField })
export const bulkRenewal = renewalInput.extend({ ids, reason: reasonField })
export const bulkIssuerWithdrawal = changeInput.extend({
  dids: several(didField),
  reason: reasonField,
})

export interface Changed {
  issuerName: string
  before: Authorization
  after: Authorization
}

async function changeEach(
  tx: Transaction,
  given: string[],
  change: (authorization: Authorization, about: string) => Promise<unknown>,
): Promise<Changed[]> {
  await tx.grants.loadSubjects(given)
  const find = async (id: string): Promise<Authorization> => {
    const subject = await tx.subject('authorization', id)
    if (subject.kind !== 'authorization') throw new TypeError('a subject is of the kind asked for')
    return subject
  }
  const all: Omit<Changed, 'after'>[] = []
  for (const id of new Set(given)) {
    const before = await find(id)
    all.push({ before, issuerName: (await tx.issuerOf(before)).name })
    // Queries are answered in between.
    await setImmediate()
  }
  for (const { before, issuerName } of all) {
    const about = `${quote(before.credentialId)} of ${quote(issuerName)}`
    await change(await find(before.id), about).catch((error: unknown) => {
      if (!(error instanceof RegistryError)) throw error
      const { fault, code, message, field } = error
      throw new RegistryError(fault, code, `${message} (${about}); nothing was changed`, { field })
    })
    await setImmediate()
  }
  const changed: Changed[] = []
  for (const each of all) changed.push({ ...each, after: await find(each.before.id) })
  return changed
}

export function renewMany(
  tx: Transaction,
  input: z.output<typeof bulkRenewal>,
): Promise<Changed[]> {
  return changeEach(tx, input.ids, async (authorization, about) => {
    const { until } = termOf(authorization.changes)
    await renew(tx, authorization, input)
    if ((input.validUntil ?? Infinity) >= (until ?? Infinity)) return
    const message = `${about} ${until === null ? 'had no end' : `was to end at ${iso(until)}`}, so it now ends sooner`
    tx.guard.warnings.push({ code: 'ends-sooner', message })
  })
}

/** One that is withdrawn already does not hold up the others. */
export function withdrawMany(
  tx: Transaction,
  verb: keyof typeof WITHDRAWALS,
  input: z.output<typeof bulkWithdrawal>,
): Promise<Changed[]> {
  return changeEach(tx, input.ids, (authorization, about) =>
    withdraw(tx, authorization, WITHDRAWALS[verb], input).catch((error: unknown) => {
      if (!(error instanceof RegistryError && error.code.startsWith('already-'))) throw error
      tx.guard.warnings.push({
        code: error.code,
        message: `${about} is left as it is: ${error.message}`,
      })
    }),
  )
}

export async function withdrawIssuers(
  tx: Transaction,
  verb: keyof typeof WITHDRAWALS,
  input: z.output<typeof bulkIssuerWithdrawal>,
): Promise<void> {
  await tx.issuers.load(input.dids)
  for (const did of input.dids) {
    await withdrawIssuer(tx, await tx.issuer(did), WITHDRAWALS[verb], input)
    await setImmediate()
  }
}
