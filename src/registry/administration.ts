import * as changes from './changes.js'
import type {
  ChangeInput,
  GrantInput,
  IssuerInput,
  IssuerPatch,
  RecognitionInput,
  RenewalInput,
} from './inputs.js'
import type { Ledger } from './ledger.js'
import type { Issuer, Subject } from './model.js'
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
    return this.onIssuer((ledger) => changes.addIssuer(ledger, input))
  }

  updateIssuer(did: string, patch: IssuerPatch): Promise<IssuerView> {
    return this.onIssuer(async (ledger) => {
      const issuer = await ledger.issuer(did)
      await changes.updateIssuer(ledger, issuer, patch)
      return issuer
    })
  }

  withdrawAll(
    did: string,
    verb: keyof typeof WITHDRAWALS,
    input: ChangeInput,
  ): Promise<IssuerView> {
    return this.onIssuer(async (ledger) => {
      const issuer = await ledger.issuer(did)
      await changes.withdrawAll(ledger, issuer, WITHDRAWALS[verb], input)
      return issuer
    })
  }

  grant(did: string, input: GrantInput): Promise<GrantView> {
    return this.onGrant(async (ledger) => changes.grant(ledger, await ledger.issuer(did), input))
  }

  recognize(input: RecognitionInput): Promise<GrantView> {
    return this.onGrant((ledger) => changes.recognize(ledger, input))
  }

  change(
    kind: Kind,
    id: string,
    verb: keyof typeof WITHDRAWALS | 'reinstate',
    input: ChangeInput,
  ): Promise<GrantView> {
    return this.onGrant(async (ledger) => {
      const subject = await ledger.subject(kind, id)
      return verb === 'reinstate'
        ? changes.reinstate(ledger, subject, input)
        : changes.withdraw(ledger, subject, WITHDRAWALS[verb], input)
    })
  }

  renew(kind: Kind, id: string, input: RenewalInput): Promise<GrantView> {
    return this.onGrant(async (ledger) =>
      changes.renew(ledger, await ledger.subject(kind, id), input),
    )
  }

  private async onIssuer(work: (ledger: Ledger) => Promise<Issuer>): Promise<IssuerView> {
    const { did } = await this.registry.change(this.actor, work)
    return viewIssuer(await this.registry.directory.entry(did), this.registry.clock())
  }

  private async onGrant(work: (ledger: Ledger) => Promise<Subject>): Promise<GrantView> {
    return viewSubject(await this.registry.change(this.actor, work), this.registry.clock())
  }
}
