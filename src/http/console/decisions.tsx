import { changeGrant, changeIssuer, type StatusVerb } from '../../registry/administration.js'
import { grant, renew } from '../../registry/changes.js'
import type { Transaction } from '../../registry/history/transaction.js'
import { type GrantInput, grantInput, reasonField, voidInput } from '../../registry/inputs.js'
import { credentialsTask, isHeld } from '../../registry/lists.js'
import type { Outlook } from '../../registry/outlook.js'
import { voidGrant, voidIssuer } from '../../registry/withdrawing.js'
import { quote } from '../../rules/errors.js'
import { formatKey } from '../../rules/formats.js'
import type { Warning } from '../../rules/model.js'
import { CredentialFields, type Known, withCredential } from '../pages/credential-fields.js'
import { issuerPath, statusOf } from '../pages/directory.js'
import { Field, param, parseForm, type Values } from '../pages/forms.js'
import { Badge, count, Facts, formatLabel } from '../pages/parts.js'
import type { Services } from '../services.js'
import {
  changeForm,
  DANGERS,
  EndField,
  endOf,
  FIELDS,
  from,
  LABELS,
  MEANINGS,
  ReasonField,
  renewalFrom,
  until,
} from './change-fields.js'
import { planOf, type TrustChange } from './outlook.js'
import type { ConsoleRoutes } from './routes.js'

const grantForm = grantInput.extend({ reason: reasonField })
const CREDENTIALS_OFFERED = 300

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
        ['Current end', endOf(authorization)],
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
          const renewal = renewalFrom(values)
          return { work: async (tx) => renew(tx, await subjectIn(tx), renewal) }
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

/** The framework's credentials, and then the registry's, the most widely held first. */
export async function knownCredentials({ registry, framework }: Services): Promise<Known[]> {
  const filter = { sort: 'issuers', limit: CREDENTIALS_OFFERED } as const
  return [
    ...framework.credentials,
    ...(await registry.tasks.read(credentialsTask, filter, undefined)).items,
  ]
}

/** A slip of the keyboard would otherwise make a credential that no verifier asks about. */
async function noveltyOf(
  { registry }: Services,
  known: Known[],
  { credentialId, format }: GrantInput,
): Promise<Warning[]> {
  const namesakes = known.filter((each) => each.credentialId === credentialId)
  const formats = namesakes.map((each) => formatKey(each.format ?? format))
  if (
    formats.includes(formatKey(format)) ||
    (await isHeld(registry.database.reader, credentialId, format))
  )
    return []
  const others = [...new Set(formats.map(formatLabel))].join(' and ')
  const message = `${quote(credentialId)} as ${formatLabel(format)} is new to this registry${others && `, which knows it as ${others}`}; check its spelling and format`
  return [{ code: 'new-credential', message }]
}

function grantDecision(routes: ConsoleRoutes, services: Services): void {
  const { registry } = services
  routes.decision('/issuers/:did/grant', 'editor', async (request) => {
    const { did, name } = await registry.directory.entry(param(request, 'did'))
    const known = await knownCredentials(services)
    return {
      title: `Grant to ${name}`,
      back: `/admin${issuerPath(did)}`,
      verb: 'Grant',
      fields: (
        <>
          <CredentialFields known={known} />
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
      async plan(values) {
        const input = parseForm(grantForm, ...withCredential(values))
        const novelty = await noveltyOf(services, known, input)
        return planOf(registry, request, values, {
          did,
          at: input.validFrom,
          facts: [['Format', input.format]],
          async work(tx) {
            tx.guard.warnings.push(...novelty)
            await grant(tx, await tx.issuer(did), input)
          },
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
