import { addIssuer, updateIssuer } from '../registry/changes.js'
import { IMPORTED, isImported } from '../registry/history/event-data.js'
import { Overruled } from '../registry/history/guard.js'
import type { Transaction } from '../registry/history/transaction.js'
import type { IssuerPatch } from '../registry/inputs.js'
import { isKnownAs } from '../rules/identifiers.js'
import type { Issuer } from '../rules/model.js'
import type { Notes } from './notes.js'
import type { ParsedRow } from './parsed-row.js'

export const DETAILS = ['name', 'website', 'email'] as const
type Details = { [Field in (typeof DETAILS)[number]]?: string }

/** An alias that is refused holds up neither the other `added` ones nor the rest of the change. */
export async function updateAsAllowed(
  tx: Transaction,
  did: string,
  patch: IssuerPatch & { aliases: string[] },
  added: string[],
  onRefusal: (why: string) => void,
): Promise<void> {
  const tryWith = async (aliases: string[]): Promise<Overruled | undefined> => {
    try {
      await updateIssuer(tx, await tx.issuer(did), { ...patch, aliases, reason: IMPORTED })
      return undefined
    } catch (error) {
      if (error instanceof Overruled) return error
      throw error
    }
  }
  if (!(await tryWith([...patch.aliases, ...added]))) return
  await tryWith(patch.aliases)
  for (const alias of added) {
    const refusal = await tryWith([...(await tx.issuer(did)).aliases, alias])
    if (refusal) onRefusal(refusal.message)
  }
}

/** Lists the issuer of each row of one file, or brings its details and aliases up to date. */
export class IssuerMerge {
  /** The initials of the details that this file has given: the first row to give one decides it. */
  private readonly described = new Map<number, string>()

  constructor(
    private readonly tx: Transaction,
    private readonly notes: Notes,
  ) {}

  async apply(row: ParsedRow): Promise<Issuer> {
    const { tx } = this
    const { issuer: given, listing } = row
    const name = given.name ?? given.did.slice(0, 200)
    const issuer =
      (await tx.issuers.find(given.did)) ??
      (await addIssuer(tx, { ...given, name, reason: IMPORTED }))
    const details = await this.newDetails(issuer, row)
    const aliases = (given.aliases ?? []).filter((alias) => !isKnownAs(issuer, alias, tx.namespace))
    if (Object.keys(details).length + aliases.length === 0) return issuer

    await updateAsAllowed(tx, issuer.did, { ...details, aliases: issuer.aliases }, aliases, (why) =>
      this.notes.warn(`an alias in ${listing.place} is not imported: ${why}`, listing),
    )
    return tx.issuer(issuer.did)
  }

  private async newDetails(
    issuer: Issuer,
    { issuer: given, listing }: ParsedRow,
  ): Promise<Details> {
    const details: Details = {}
    const described = this.described.get(issuer.seq) ?? ''
    let initials = described
    for (const field of DETAILS) {
      const [value, isFirst] = [given[field], !described.includes(field.charAt(0))]
      if (value && isFirst) initials += field.charAt(0)
      if (!value || value === issuer[field]) continue
      const where = `${field} in ${listing.place}`
      if (!isFirst) this.notes.warn(`${where} differs from an earlier one, which is kept`, listing)
      else if (await this.wasReplaced(issuer, field, value))
        this.notes.warn(`${where} is not imported: an editor has since changed it`, listing)
      else details[field] = value
    }
    if (initials) this.described.set(issuer.seq, initials)
    return details
  }

  private async wasReplaced({ seq, did }: Issuer, field: string, value: string): Promise<boolean> {
    const events = await this.tx.layers.earlier.db
      .selectFrom('events')
      .select(['reason', 'data'])
      .where('issuer', '=', did)
      .where('subject', 'is', null)
      .where('type', 'in', ['issuer.added', 'issuer.updated'])
      .where('seq', '>=', seq)
      .orderBy('seq')
      .execute()
    const parsed = events.map(({ reason, data }) => ({ reason, data: JSON.parse(data) }))
    return parsed.some(
      (event, at) =>
        !isImported(event) && parsed[at - 1]?.data[field] === value && event.data[field] !== value,
    )
  }
}
