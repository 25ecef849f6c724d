import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { resolveDid } from '../network/did-documents.js'
import type { Send } from '../network/outbound.js'
import { verifyCompact } from '../network/signatures.js'
import { RegistryError, unknownSubject } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { iso, isoOrNull } from '../rules/instants.js'
import { type Counted, pageOf } from '../rules/model.js'
import { countOf, type Db, readMeta, writeMeta } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import type { Vault } from '../storage/vault.js'
import { newSecret } from '../storage/vault.js'
import { addIssuer, checkCredential, grant } from './changes.js'
import type { Transaction } from './history/transaction.js'
import {
  credentialFields,
  didField,
  emailField,
  endField,
  issuerFields,
  type PageInput,
  reasonField,
} from './inputs.js'
import { type Outlook, outlookOf } from './outlook.js'
import type { Registry } from './registry.js'
import { warningsView } from './views.js'

const MAX_WAITING = 1000
export const APPLICATION_STATES = ['waiting', 'approved', 'rejected'] as const

export const applicationInput = z.object({
  did: didField,
  name: issuerFields.name,
  website: issuerFields.website,
  email: emailField,
  ...credentialFields,
})
export const approvalInput = z.strictObject({
  reason: reasonField.nullish(),
  validUntil: endField.nullish(),
})
export type Approval = z.output<typeof approvalInput>
export const rejectionInput = z.strictObject({ reason: reasonField })

export const applicationView = applicationInput.extend({
  id: z.string(),
  state: z.enum(APPLICATION_STATES),
  createdAt: z.string(),
  challenge: z.string(),
  controlProvenAt: z.string().nullable(),
  decidedAt: z.string().nullable(),
  reason: z.string().nullable(),
  warnings: warningsView,
})
export type Application = z.output<typeof applicationView>

function applicationFrom({
  id,
  state,
  challenge,
  reason,
  ...row
}: Tables['applications']): Application {
  const [controlProvenAt, decidedAt] = [isoOrNull(row.proven_at), isoOrNull(row.decided_at)]
  const times = { createdAt: iso(row.created_at), controlProvenAt, decidedAt }
  return { id, state, ...JSON.parse(row.request), ...times, challenge, reason }
}

async function find(db: Db, column: 'id' | 'link_digest', value: string): Promise<Application> {
  const query = db.selectFrom('applications').selectAll().where(column, '=', value)
  const row = await query.executeTakeFirst()
  if (row) return applicationFrom(row)
  throw column === 'id'
    ? unknownSubject('application', value)
    : new RegistryError('unknown', 'unknown-application', 'no application is at this link')
}

/** A stranger's form never rewrites the details of an issuer that is already listed. */
export async function grantAsApplied(
  tx: Transaction,
  application: Application,
  input: Approval,
): Promise<void> {
  const { did, name, website, email, credentialId, schemaId, format, task } = application
  const issuer =
    (await tx.issuers.find(did)) ?? (await addIssuer(tx, { did, name, website, email }))
  await grant(tx, issuer, { credentialId, schemaId, format, task, ...input })
}

/** Requests to be listed. One touches no issuer or authorization until it is approved. */
export class Applications {
  private readonly db: Db

  constructor(
    private readonly registry: Registry,
    private readonly vault: Vault,
    private readonly send: Send,
  ) {
    this.db = registry.database.reader
  }

  async areOpen(): Promise<boolean> {
    return (await readMeta(this.db, 'applications')) === 'open'
  }

  setOpen(actor: string, open: boolean): Promise<void> {
    return this.registry.change(actor, async (tx) => {
      await writeMeta(tx.db, 'applications', open ? 'open' : 'closed')
      await tx.record({ type: open ? 'applications.opened' : 'applications.closed' })
    })
  }

  async requireOpen(): Promise<void> {
    if (await this.areOpen()) return
    throw new RegistryError(
      'unknown',
      'applications-closed',
      'this registry is not taking applications',
    )
  }

  countWaiting(): Promise<number> {
    return countOf(this.db.selectFrom('applications').where('state', '=', 'waiting'))
  }

  /** Returns the secret of the applicant's link. */
  async submit(request: z.output<typeof applicationInput>, registryDid: string): Promise<string> {
    await this.requireOpen()
    const known = await this.registry.directory.findIssuer(request.did)
    checkCredential(
      known ?? { did: request.did, aliases: [] },
      request,
      await this.registry.directory.namespace(),
    )
    if ((await this.countWaiting()) >= MAX_WAITING) {
      const message = 'too many applications are waiting; try again another day'
      throw new RegistryError('too-many', 'rate-limited', message, { retryAfterSeconds: 86_400 })
    }
    const [id, link] = [randomUUID(), newSecret()]
    this.registry.disk.requireRoom()
    await this.registry.upkeep('applicant', async ({ db, now }) => {
      const latest = db.selectFrom('applications').select('seq').orderBy('seq', 'desc').limit(1)
      const row = {
        seq: ((await latest.executeTakeFirst())?.seq ?? 0) + 1,
        id,
        link_digest: this.vault.digest('application', link),
        state: 'waiting' as const,
        request: JSON.stringify(request),
        challenge: `Application ${id} to ${registryDid}`,
        created_at: now,
      }
      await db.insertInto('applications').values(row).execute()
    })
    return link
  }

  get(id: string): Promise<Application> {
    return find(this.db, 'id', id)
  }

  atLink(link: string): Promise<Application> {
    return find(this.db, 'link_digest', this.vault.digest('application', link))
  }

  /** Takes a compact JWS of the challenge, made with a key of the applicant's DID. */
  async proveControl({ id, did, challenge }: Application, jws: string): Promise<void> {
    const document = await resolveDid(issuerKey(did) ?? did, this.send)
    const signed = await verifyCompact(jws, document, {
      purposes: ['authentication', 'assertionMethod'],
    })
    if (signed.trim() !== challenge) {
      throw new RegistryError('invalid', 'bad-signature', 'the signed text is not this challenge')
    }
    const row = this.registry.database.writer.updateTable('applications').where('id', '=', id)
    await row.set({ proven_at: this.registry.clock() }).execute()
  }

  async list(
    filter: PageInput & { state?: Application['state'] | undefined },
  ): Promise<Counted<Application>> {
    const { state, limit, cursor = Number.MAX_SAFE_INTEGER } = filter
    let all = this.db.selectFrom('applications')
    if (state) all = all.where('state', '=', state)
    const rows = await all
      .selectAll()
      .where('seq', '<', cursor)
      .orderBy('seq', 'desc')
      .limit(limit + 1)
      .execute()
    const page = pageOf(rows, limit, (row) => row.seq)
    return { ...page, items: page.items.map(applicationFrom), total: await countOf(all) }
  }

  /** `check` sees what the approval does, and may throw to call it off. */
  approve(
    actor: string,
    id: string,
    input: Approval,
    check?: (outlook: Outlook) => void,
  ): Promise<Application> {
    const work = async (tx: Transaction): Promise<Application> => {
      const application = await this.decide(tx, id, 'approved', input.reason)
      const outlook = await outlookOf(tx, {
        did: application.did,
        work: () => grantAsApplied(tx, application, input),
      })
      check?.(outlook)
      const { warnings } = tx.guard
      return warnings.length > 0 ? { ...application, warnings } : application
    }
    return this.registry.change(actor, work, 'application')
  }

  reject(actor: string, id: string, reason: string): Promise<Application> {
    return this.registry.change(actor, (tx) => this.decide(tx, id, 'rejected', reason))
  }

  private async decide(
    tx: Transaction,
    id: string,
    state: 'approved' | 'rejected',
    reason: string | null = null,
  ): Promise<Application> {
    const { state: before, did, credentialId, controlProvenAt } = await find(tx.db, 'id', id)
    if (before !== 'waiting') {
      throw new RegistryError(
        'conflict',
        'already-decided',
        `this application is already ${before}`,
      )
    }
    const row = tx.db.updateTable('applications').where('id', '=', id)
    await row.set({ state, reason, decided_at: tx.now }).execute()
    const data = { did, credentialId, controlProvenAt }
    await tx.record({ type: `application.${state}`, subject: id, reason, data })
    return find(tx.db, 'id', id)
  }
}
