import type { VNode } from 'preact'
import { WITHDRAWALS } from '../../registry/administration.js'
import {
  changeInput,
  grantInput,
  instantField,
  reasonField,
  renewalInput,
} from '../../registry/inputs.js'
import type { Instant } from '../../rules/instants.js'
import { administration } from '../api/issuers.js'
import { issuerPath, statusOf } from '../pages/directory.js'
import { CredentialFields, Field, param, parseForm } from '../pages/forms.js'
import { Badge, Facts, when } from '../pages/parts.js'
import type { Services } from '../services.js'
import type { ConsoleRoutes } from './routes.js'

const reasoned = { reason: reasonField }
const changeForm = changeInput.extend(reasoned)
const renewalForm = renewalInput.extend({ ...reasoned, validUntil: instantField.optional() })
const grantForm = grantInput.extend(reasoned)

const LABELS = { revoke: 'Revoke', terminate: 'Terminate', reinstate: 'Reinstate', renew: 'Renew' }
const MEANINGS = {
  revoke: 'Revoke when you, the authority, withdraw your trust.',
  terminate: 'Terminate when the issuer withdraws of its own accord.',
  reinstate:
    'Reinstating lifts a revocation or termination, or calls off one that is still to come.',
  renew: 'Renewing sets a new end. A lapse before today stays on record.',
}

export function EndField(): VNode {
  return (
    <Field
      name="validUntil"
      type="date"
      label="Valid until"
      optional
      hint="It expires at the start of that day, in UTC. Leave empty for no end."
    />
  )
}

function ReasonField(): VNode {
  return (
    <Field
      name="reason"
      type="lines"
      label="Reason"
      hint="Kept in the audit log. The public does not see it."
    />
  )
}

function ChangeFields(): VNode {
  return (
    <>
      <Field
        name="effectiveAt"
        type="date"
        label="With effect from"
        optional
        hint="The start of that day, in UTC, past or future. Leave empty for now."
      />
      <ReasonField />
    </>
  )
}

function from(at: Instant | null | undefined): string {
  return typeof at === 'number' ? `From ${when(at)}` : 'From now on'
}

export function until(at: Instant | null | undefined): string {
  return typeof at === 'number' ? `until ${when(at)}` : 'with no end date'
}

function withdrawalEffect(
  what: string,
  verb: keyof typeof WITHDRAWALS,
  at: Instant | null | undefined,
): string {
  return `${from(at)}, verifiers will be told that ${what} is ${WITHDRAWALS[verb]}, and should refuse its credentials. Only reinstating lifts this.`
}

function authorizationDecisions(routes: ConsoleRoutes, services: Services): void {
  const { directory, clock } = services.registry
  for (const verb of ['revoke', 'terminate', 'reinstate', 'renew'] as const) {
    routes.decision(`/authorizations/:id/${verb}`, 'editor', async (request) => {
      const authorization = await directory.authorization(param(request, 'id'))
      const { id, issuerDid, credentialId } = authorization
      const name = (await directory.findIssuer(issuerDid))?.name ?? issuerDid
      const what = `the authorization of ${name} for ${credentialId}`
      const admin = administration(services, request)
      const status = <Badge status={statusOf(authorization, clock())} />
      return {
        title: `${LABELS[verb]} an authorization`,
        back: `/admin${issuerPath(issuerDid)}`,
        verb: LABELS[verb],
        danger: verb in WITHDRAWALS,
        intro: (
          <>
            <p class="lead">{MEANINGS[verb]}</p>
            <Facts
              facts={[
                ['Issuer', name],
                ['Credential', <code>{credentialId}</code>],
                ['Status now', status],
              ]}
            />
          </>
        ),
        fields:
          verb === 'renew' ? (
            <>
              <EndField />
              <ReasonField />
            </>
          ) : (
            <ChangeFields />
          ),
        plan(values) {
          if (verb === 'renew') {
            const { validUntil = null, reason } = parseForm(renewalForm, values)
            const effect = `Verifiers will be told that ${what} is valid ${until(validUntil)}, unless it is withdrawn.`
            return { effect, make: () => admin.renew('authorization', id, { validUntil, reason }) }
          }
          const change = parseForm(changeForm, values)
          const effect =
            verb === 'reinstate'
              ? `${from(change.effectiveAt)}, verifiers will be told that ${what} is valid again, unless its term has run out. The time it was withdrawn stays on record.`
              : withdrawalEffect(what, verb, change.effectiveAt)
          return { effect, make: () => admin.change('authorization', id, verb, change) }
        },
      }
    })
  }
}

export function decisionPages(routes: ConsoleRoutes, services: Services): void {
  const { directory } = services.registry
  authorizationDecisions(routes, services)

  routes.decision('/issuers/:did/grant', 'editor', async (request) => {
    const { did, name } = await directory.entry(param(request, 'did'))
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
        const grant = parseForm(grantForm, values)
        const act = grant.task === 'issuance' ? 'issue' : 'verify'
        const effect = `${from(grant.validFrom)}, verifiers will be told that ${name} may ${act} ${grant.credentialId}, ${until(grant.validUntil)}.`
        return { effect, make: () => administration(services, request).grant(did, grant) }
      },
    }
  })

  for (const verb of ['revoke', 'terminate'] as const) {
    routes.decision(`/issuers/:did/${verb}`, 'editor', async (request) => {
      const { did, name, authorizations } = await directory.entry(param(request, 'did'))
      return {
        title: `${LABELS[verb]} all of ${name}`,
        back: `/admin${issuerPath(did)}`,
        verb: `${LABELS[verb]} all`,
        danger: true,
        intro: <p class="lead">{MEANINGS[verb]}</p>,
        fields: <ChangeFields />,
        plan(values) {
          const change = parseForm(changeForm, values)
          const what = `every authorization of ${name} (${authorizations.length} in all)`
          const make = (): Promise<unknown> =>
            administration(services, request).withdrawAll(did, verb, change)
          return { effect: withdrawalEffect(what, verb, change.effectiveAt), make }
        },
      }
    })
  }
}
