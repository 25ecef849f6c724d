import type { Issuer, VoidedGrant } from '../../rules/model.js'
import { changeIn, credentialIn } from './event-data.js'
import { eventFrom } from './events.js'
import type { Transaction } from './transaction.js'

/** An issuer's grants that were entered in error: singly, or with an earlier listing of it. */
export async function voidedOf(tx: Transaction, issuer: Issuer): Promise<VoidedGrant[]> {
  const former = await tx.issuers.formerly(issuer.did)
  if (!former || former.owner) return issuer.voided
  const { db } = tx.layers.earlier
  const rows = await db
    .selectFrom('events')
    .selectAll()
    .where('issuer', '=', db.selectFrom('events').select('issuer').where('seq', '=', former.seq))
    .where('type', '=', 'authorization.granted')
    .where('seq', '<', issuer.seq)
    .execute()
  const earlier = rows.map(eventFrom).map((event) => {
    const change = changeIn(event)
    return {
      ...credentialIn(event),
      starts: [change.at],
      ends: 'until' in change ? [change.until] : [],
    }
  })
  return [...earlier, ...issuer.voided]
}
