import { changeGrant, changeIssuer, type StatusVerb } from '../../registry/administration.js'
import { grant, renew } from '../../registry/changes.js'
import type { Transaction } from '../../registry/history/transaction.js'
import {
  changeInput,
  type GrantInput,
  grantInput,
  instantField,
  reasonField,
  renewalInput,
  voidInput,
} from '../../registry/inputs.js'
import type { Outlook } from '../../registry/outlook.js'
import { voidGrant, voidIssuer } from '../../registry/withdrawing.js'
import { issuerPath, statusOf } from '../pages/directory.js'
import { CredentialFields, Field, param, parseForm, type Values } from '../pages/forms.js'
import { Badge, count, Facts } from '../pages/parts.js'
import type { Services } from '../services.js'
import { ChangeFields, EndField, from, ReasonField, until } from './change-fields.js'
import { planOf, type TrustChange } from './outlook.js'
import type { ConsoleRoutes } from './routes.js'

const reasoned = { reason: reasonField }
const changeForm = changeInput.extend(reasoned)
const renewalForm = renewalInput.extend({ ...reasoned, validUntil: instantField.optional() })
const grantForm = grantInput.extend(reasoned)

const LABELS = {
  revoke: 'Revoke',
  terminate: 'Terminate',
  reinstate: 'Reinstate',
  renew: 'Renew',
  void: 'Void',
}
const MEANINGS = {
  revoke: 'Revoke when you, the authority, withdraw your trust.',
  terminate: 'Terminate when the issuer withdraws of its own accord.',
  reinstate:
    'Reinstating lifts a revocation or termination, or calls off one that is still to come.',
  renew: 'Renewing sets a new end. A lapse before today stays on record.',
  void: 'Void what was entered in error. It will be as if it had never been listed, and can be entered again. The audit log keeps it.',
}
const FIELDS = {
  revoke: <ChangeFields />,
  terminate: <ChangeFields />,
  reinstate: <ChangeFields />,
  renew: (
    <>
      <EndField />
      <ReasonField />
    </>
  ),
  void: <ReasonField />,
}
const DANGERS = ['revoke', 'terminate', 'void']

/** What the decision says of the change's own authorization. */
function heardOf({ heard: [first] }: Outlook): string {
  return (first?.after ?? 'not-found').replace('-', ' ')
}

function authorizationDecisions(routes: ConsoleRoutes, { registry }: Services): void {
  const { directory, clock } = registry
  for (const verb of ['revoke', 'terminate', 'reinstate', 'renew', 'void'] as const) {
    routes.decision(`/authorizations/:id/${verb}`, 'editor', async (request) => {
      const authorization = await directory.authorization(param(request, 'id'))
      const { id, issuerDid: did, credentialId, format } = authorization
      const name = (await directory.findIssuer(did))?.name ?? did
      const facts: TrustChange['facts'] = [
        ['Credential', <code>{credentialId}</code>],
        ['Format', format],
      ]
      const subjectIn = (tx: Transaction, which = id): ReturnType<Transaction['subject']> =>
        tx.subject('authorization', which)

      function changeOf(
        values: Values,
      ): Pick<TrustChange, 'at' | 'work' | 'isWithdrawal' | 'alsoWithdraw'> {
        if (verb === 'void') {
          const { reason } = parseForm(voidInput, values)
          return { work: async (tx) => voidGrant(tx, request.admin, await subjectIn(tx), reason) }
        }
        if (verb === 'renew') {
          const { validUntil = null, reason } = parseForm(renewalForm, values)
          return { work: async (tx) => renew(tx, await subjectIn(tx), { validUntil, reason }) }
        }
        const input = parseForm(changeForm, values)
        const work = async (tx: Transaction, which?: string): Promise<unknown> =>
          changeGrant(tx, await subjectIn(tx, which), verb, input)
        return {
          at: input.effectiveAt,
          work,
          ...(verb !== 'reinstate' && { isWithdrawal: true, alsoWithdraw: { verb, work } }),
        }
      }

      return {
        title: `${LABELS[verb]} an authorization`,
        back: `/admin${issuerPath(did)}`,
        verb: LABELS[verb],
        danger: DANGERS.includes(verb),
        intro: (
          <>
            <p class="lead">{MEANINGS[verb]}</p>
            <Facts
              facts={[
                ['Issuer', name],
                ...facts,
                ['Status now', <Badge status={statusOf(authorization, clock())} />],
              ]}
            />
          </>
        ),
        fields: FIELDS[verb],
        plan(values) {
          const change = changeOf(values)
          const ending = change.alsoWithdraw ? ' Only reinstating lifts this.' : ''
          const term = ({ heard: [first] }: Outlook): string =>
            verb === 'renew' && first?.after === 'valid' ? `, ${until(first.later?.at)}` : ''
          const effect = (outlook: Outlook): string =>
            `${from(change.at)}, verifiers will be told that the authorization of ${name} for ${credentialId} is ${heardOf(outlook)}${term(outlook)}.${ending}`
          return planOf(registry, request, values, { ...change, did, subject: id, facts, effect })
        },
      }
    })
  }
}

function issuerEffect(verb: StatusVerb, name: string, { altered, remaining }: Outlook): string {
  if (verb === 'reinstate' && remaining) {
    return `one withdrawal of ${name} is lifted, but by another it stays ${remaining.status} as a whole.`
  }
  if (verb === 'reinstate') {
    return `${name} is no longer withdrawn as a whole. An authorization that was withdrawn by itself stays so.`
  }
  const status = verb === 'revoke' ? 'revoked' : 'terminated'
  return `${name} is ${status} as a whole. That covers ${count(altered, 'authorization')}, and any that an import or an application would bring later. Only reinstating lifts this.`
}

function issuerDecisions(routes: ConsoleRoutes, { registry }: Services): void {
  for (const verb of ['revoke', 'terminate', 'reinstate', 'void'] as const) {
    routes.decision(`/issuers/:did/${verb}`, 'editor', async (request) => {
      const { did, name } = await registry.directory.entry(param(request, 'did'))
      const withdraws = verb === 'revoke' || verb === 'terminate'
      return {
        title: `${LABELS[verb]} ${withdraws ? 'all of ' : ''}${name}`,
        back: `/admin${issuerPath(did)}`,
        verb: `${LABELS[verb]} ${withdraws ? 'all' : 'issuer'}`,
        danger: DANGERS.includes(verb),
        intro: <p class="lead">{MEANINGS[verb]}</p>,
        fields: FIELDS[verb],
        async plan(values) {
          if (verb === 'void') {
            const { reason } = parseForm(voidInput, values)
            const plan = await planOf(registry, request, values, {
              did,
              work: async (tx) => voidIssuer(tx, request.admin, await tx.issuer(did), reason),
              effect: () =>
                `${name} leaves the directory, and is not found at any time, past or future.`,
            })
            return { ...plan, next: '/admin/issuers' }
          }
          const input = parseForm(changeForm, values)
          const work = async (tx: Transaction): Promise<void> =>
            changeIssuer(tx, await tx.issuer(did), verb, input)
          return planOf(registry, request, values, {
            did,
            at: input.effectiveAt,
            work,
            effect: (outlook) => `${from(input.effectiveAt)}, ${issuerEffect(verb, name, outlook)}`,
            isWithdrawal: withdraws,
          })
        },
      }
    })
  }
}

function grantDecision(routes: ConsoleRoutes, { registry }: Services): void {
  routes.decision('/issuers/:did/grant', 'editor', async (request) => {
    const { did, name } = await registry.directory.entry(param(request, 'did'))
    return {
      title: `Grant to ${name}`,
      back: `/admin${issuerPath(did)}`,
      verb: 'Grant',
      fields: (
        <>
          <CredentialFields />
          <Field
            name="task"
            label="Task"
            options={[
              ['issuance', 'Issue it'],
              ['verification', 'Verify it'],
            ]}
          />
          <Field
            name="validFrom"
            type="date"
            label="Valid from"
            optional
            hint="Leave empty for now."
          />
          <EndField />
          <ReasonField />
        </>
      ),
      plan(values) {
        const input = parseForm(grantForm, values)
        return planOf(registry, request, values, {
          did,
          at: input.validFrom,
          facts: [['Format', input.format]],
          work: async (tx) => grant(tx, await tx.issuer(did), input),
          effect: (outlook) => grantEffect(name, input, outlook),
        })
      },
    }
  })
}

export function grantEffect(name: string, input: GrantInput, outlook: Outlook): string {
  const { task, credentialId, validFrom, validUntil } = input
  const told = `${from(validFrom)}, verifiers will be told that`
  if (heardOf(outlook) !== 'valid')
    return `${told} the authorization of ${name} for ${credentialId} is ${heardOf(outlook)}.`
  const end = outlook.heard[0]?.later?.at ?? validUntil
  return `${told} ${name} may ${task === 'issuance' ? 'issue' : 'verify'} ${credentialId}, ${until(end)}.`
}

export function decisionPages(routes: ConsoleRoutes, services: Services): void {
  authorizationDecisions(routes, services)
  issuerDecisions(routes, services)
  grantDecision(routes, services)
}
