import type { Issuer, Subject, Warning } from '../rules/model.js'
import type { Admin } from '../rules/roles.js'
import type { Changed } from './bulk.js'
import * as changes from './changes.js'
import type { Transaction } from './history/transaction.js'
import type {
  ChangeInput,
  GrantInput,
  IssuerInput,
  IssuerPatch,
  RecognitionInput,
  RenewalInput,
} from './inputs.js'
import type { Registry, Work } from './registry.js'
import {
  type AuthorizationView,
  type IssuerView,
  type RecognitionView,
  viewIssuer,
  viewSubject,
  viewVoided,
} from './views.js'
import * as withdrawing from './withdrawing.js'

export type StatusVerb = keyof typeof withdrawing.WITHDRAWALS | 'reinstate'

type GrantView = AuthorizationView | RecognitionView
type Kind = Subject['kind']
type Many<View> = { items: View[]; warnings?: Warning[] | undefined }

export function changeGrant(
  tx: Transaction,
  subject: Subject,
  verb: StatusVerb,
  input: ChangeInput,
): Promise<Subject> {
  return verb === 'reinstate'
    ? withdrawing.reinstate(tx, subject, input)
    : withdrawing.withdraw(tx, subject, withdrawing.WITHDRAWALS[verb], input)
}

export function changeIssuer(
  tx: Transaction,
  issuer: Issuer,
  verb: StatusVerb,
  input: ChangeInput,
): Promise<void> {
  return verb === 'reinstate'
    ? withdrawing.reinstateIssuer(tx, issuer, input)
    : withdrawing.withdrawIssuer(tx, issuer, withdrawing.WITHDRAWALS[verb], input)
}

/** One admin's changes, each a transaction, with the reply that the API gives. */
export class Administration {
  constructor(
    private readonly registry: Registry,
    private readonly admin: Admin,
  ) {}

  addIssuer(input: IssuerInput): Promise<IssuerView> {
    return this.run(async (tx) => this.viewOf(tx, await changes.addIssuer(tx, input)))
  }

  updateIssuer(did: string, patch: IssuerPatch): Promise<IssuerView> {
    return this.onIssuer(did, (tx, issuer) => changes.updateIssuer(tx, issuer, patch))
  }

  changeIssuer(did: string, verb: StatusVerb, input: ChangeInput): Promise<IssuerView> {
    return this.onIssuer(did, (tx, issuer) => changeIssuer(tx, issuer, verb, input))
  }

  voidIssuer(did: string, reason: string): Promise<IssuerView> {
    return this.run(async (tx) => {
      const issuer = await tx.issuer(did)
      await withdrawing.voidIssuer(tx, this.admin, issuer, reason)
      return viewIssuer({ ...issuer, changes: [], authorizations: [] }, tx.now)
    })
  }

  grant(did: string, input: GrantInput): Promise<GrantView> {
    return this.onGrant(async (tx) => changes.grant(tx, await tx.issuer(did), input))
  }

  recognize(input: RecognitionInput): Promise<GrantView> {
    return this.onGrant((tx) => changes.recognize(tx, input))
  }

  change(kind: Kind, id: string, verb: StatusVerb, input: ChangeInput): Promise<GrantView> {
    return this.onGrant(async (tx) => changeGrant(tx, await tx.subject(kind, id), verb, input))
  }

  renew(kind: Kind, id: string, input: RenewalInput): Promise<GrantView> {
    return this.onGrant(async (tx) => changes.renew(tx, await tx.subject(kind, id), input))
  }

  voidAuthorization(id: string, reason: string): Promise<GrantView> {
    return this.run(async (tx) => {
      const subject = await tx.subject('authorization', id)
      await withdrawing.voidGrant(tx, this.admin, subject, reason)
      return viewVoided(subject, tx.now)
    })
  }

  changeMany(work: Work<Changed[]>): Promise<Many<GrantView>> {
    return this.run<Many<GrantView>>(async (tx) => ({
      items: (await work(tx)).map(({ after }) => viewSubject(after, tx.now)),
    }))
  }

  changeIssuers(dids: string[], work: Work<void>): Promise<Many<IssuerView>> {
    return this.run<Many<IssuerView>>(async (tx) => {
      await work(tx)
      const items: IssuerView[] = []
      for (const did of new Set(dids)) items.push(await this.viewOf(tx, await tx.issuer(did)))
      return { items }
    })
  }

  private async viewOf(tx: Transaction, before: Issuer): Promise<IssuerView> {
    const issuer = (await tx.issuers.withSeq(before.seq)) ?? before
    return viewIssuer({ ...issuer, authorizations: await tx.grants.allOf(issuer.seq) }, tx.now)
  }

  private onIssuer(
    did: string,
    work: (tx: Transaction, issuer: Issuer) => Promise<void>,
  ): Promise<IssuerView> {
    return this.run(async (tx) => {
      const issuer = await tx.issuer(did)
      await work(tx, issuer)
      return this.viewOf(tx, issuer)
    })
  }

  private onGrant(work: Work<Subject>): Promise<GrantView> {
    return this.run(async (tx) => viewSubject(await work(tx), tx.now))
  }

  private run<View extends { warnings?: Warning[] | undefined }>(work: Work<View>): Promise<View> {
    return this.registry.change(this.admin.name, async (tx) => {
      const view = await work(tx)
      const { warnings } = tx.guard
      return warnings.length > 0 ? { ...view, warnings } : view
    })
  }
}
