import type { Issuer, Subject } from '../rules/model.js'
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
import type { Registry } from './registry.js'
import {
  type AuthorizationView,
  type IssuerView,
  type RecognitionView,
  viewIssuer,
  viewSubject,
} from './views.js'

export const WITHDRAWALS = { revoke: 'revoked', terminate: 'terminated' } as const

type GrantView = AuthorizationView | RecognitionView
type Kind = Subject['kind']

/** One admin's changes, each a transaction. The API and the console both come through here. */
export class Administration {
  constructor(
    private readonly registry: Registry,
    private readonly actor: string,
  ) {}

  addIssuer(input: IssuerInput): Promise<IssuerView> {
    return this.onIssuer((tx) => changes.addIssuer(tx, input))
  }

  updateIssuer(did: string, patch: IssuerPatch): Promise<IssuerView> {
    return this.onIssuer(async (tx) => {
      const issuer = await tx.issuer(did)
      await changes.updateIssuer(tx, issuer, patch)
      return issuer
    })
  }

  withdrawAll(
    did: string,
    verb: keyof typeof WITHDRAWALS,
    input: ChangeInput,
  ): Promise<IssuerView> {
    return this.onIssuer(async (tx) => {
      const issuer = await tx.issuer(did)
      await changes.withdrawAll(tx, issuer, WITHDRAWALS[verb], input)
      return issuer
    })
  }

  grant(did: string, input: GrantInput): Promise<GrantView> {
    return this.onGrant(async (tx) => changes.grant(tx, await tx.issuer(did), input))
  }

  recognize(input: RecognitionInput): Promise<GrantView> {
    return this.onGrant((tx) => changes.recognize(tx, input))
  }

  change(
    kind: Kind,
    id: string,
    verb: keyof typeof WITHDRAWALS | 'reinstate',
    input: ChangeInput,
  ): Promise<GrantView> {
    return this.onGrant(async (tx) => {
      const subject = await tx.subject(kind, id)
      return verb === 'reinstate'
        ? changes.reinstate(tx, subject, input)
        : changes.withdraw(tx, subject, WITHDRAWALS[verb], input)
    })
  }

  renew(kind: Kind, id: string, input: RenewalInput): Promise<GrantView> {
    return this.onGrant(async (tx) => changes.renew(tx, await tx.subject(kind, id), input))
  }

  private async onIssuer(work: (tx: Transaction) => Promise<Issuer>): Promise<IssuerView> {
    const { did } = await this.registry.change(this.actor, work)
    return viewIssuer(await this.registry.directory.entry(did), this.registry.clock())
  }

  private async onGrant(work: (tx: Transaction) => Promise<Subject>): Promise<GrantView> {
    return viewSubject(await this.registry.change(this.actor, work), this.registry.clock())
  }
}
