import type { VNode } from 'preact'
import { z } from 'zod'
import { isResolvable } from '../../network/did-documents.js'
import { type Application, applicationInput } from '../../registry/applications.js'
import { invalidField, RegistryError } from '../../rules/errors.js'
import { issuerKey } from '../../rules/identifiers.js'
import type { Services } from '../services.js'
import { type App, clientOf } from '../web-server.js'
import { CredentialFields, withCredential } from './credential-fields.js'
import { issuerPath } from './directory.js'
import { blank, Field, Form, type FormState, formRoute, param, parseForm } from './forms.js'
import { Badge, Facts, Snippet, when } from './parts.js'
import { Link, type Site } from './site.js'

const applicationForm = applicationInput.extend({ duties: z.literal('yes', 'must be accepted') })

export function ApplicationState({ state }: Pick<Application, 'state'>): VNode {
  if (state === 'waiting') return <Badge status="not-found">Waiting</Badge>
  return state === 'approved' ? (
    <Badge status="valid">Approved</Badge>
  ) : (
    <Badge status="revoked">Rejected</Badge>
  )
}

export function controlOf({ controlProvenAt, did }: Application): string {
  if (controlProvenAt) return `Proven on ${when(controlProvenAt)}`
  return isResolvable(issuerKey(did) ?? did)
    ? 'Not proven'
    : 'Not proven: this kind of DID cannot be checked here'
}

export function ApplicationFacts({ application }: { application: Application }): VNode {
  const { state, name, did, credentialId, schemaId, format, task, createdAt, decidedAt } =
    application
  return (
    <Facts
      facts={[
        ['State', <ApplicationState state={state} />],
        ['Organization', name],
        ['DID', <code>{did}</code>],
        ['Control of the DID', controlOf(application)],
        [
          task === 'issuance' ? 'To issue' : 'To verify',
          <>
            <code>{credentialId}</code> ({format})
          </>,
        ],
        ['Schema', schemaId && <code>{schemaId}</code>],
        ['Submitted', when(createdAt)],
        ['Decided', decidedAt && when(decidedAt)],
        ['Reason', state === 'rejected' && application.reason],
      ]}
    />
  )
}

function ApplyForm({
  framework: { template, credentials },
  state,
}: Pick<Services, 'framework'> & { state: FormState }): VNode {
  const duties = template.duties.filter((duty) => template.roles.issuer.duties.includes(duty.name))
  return (
    <Form state={state} submit="Send application">
      <Field name="name" label="Organization" />
      <Field name="did" label="DID" hint="The DID that you sign credentials with." />
      <Field name="website" type="url" label="Website" optional />
      <Field
        name="email"
        type="email"
        label="Contact address"
        hint="Only the registry's staff see it."
      />
      <CredentialFields known={credentials} />
      <h2>An issuer's duties</h2>
      <ul>
        {duties.map((duty) => (
          <li>{duty.description ?? duty.name}</li>
        ))}
      </ul>
      <Field
        name="duties"
        type="checkbox"
        label="We accept these duties"
        hint={<Link to="/governance">Read the {template.name} framework</Link>}
      />
    </Form>
  )
}

function Proof({ application, state }: { application: Application; state: FormState }): VNode {
  return (
    <>
      <h2>Prove that you control the DID</h2>
      <p>
        This is optional, and helps staff decide. Sign this text with a key from your DID document:
      </p>
      <Snippet label="the challenge" text={application.challenge} />
      <details>
        <summary>How to sign it in Node.js</summary>
        <Snippet
          label="the example"
          text={`import { CompactSign } from 'jose'

const jws = await new CompactSign(new TextEncoder().encode(challenge))
  .setProtectedHeader({ alg: 'EdDSA', kid: 'YOUR_DID#KEY' })
  .sign(privateKey)`}
        />
      </details>
      <Form state={state} submit="Check signature">
        <Field
          name="signature"
          type="lines"
          label="Signature"
          hint="A compact JWS, whose kid names the key."
        />
      </Form>
    </>
  )
}

export function applyPages(app: App, services: Services, site: Site): void {
  const { applications, limits, identity, framework, publicUrl } = services

  formRoute(app, '/apply', {
    site: () => site,
    async page(_request, state = blank()) {
      await applications.requireOpen()
      const body = (
        <>
          <p class="lead">Staff review each application. It grants nothing until it is approved.</p>
          <ApplyForm framework={framework} state={state} />
        </>
      )
      return { title: 'Apply to be listed', body }
    },
    async submit(request, values) {
      const { duties, ...application } = parseForm(applicationForm, ...withCredential(values))
      await limits.applications.take(clientOf(request))
      return `/applications/${await applications.submit(application, identity.did)}`
    },
  })

  formRoute(app, '/applications/:link', {
    site: () => site,
    async page(request, state = blank()) {
      const application = await applications.atLink(param(request, 'link'))
      const { did, controlProvenAt } = application
      const waiting = application.state === 'waiting'
      const body = (
        <>
          {waiting && (
            <div class="notice">
              <p>
                Keep this address. It is the only way back to this page, and no mail will be sent.
              </p>
              <Snippet
                label="this page's address"
                text={`${publicUrl}/applications/${param(request, 'link')}`}
              />
            </div>
          )}
          <ApplicationFacts application={application} />
          {application.state === 'approved' && (
            <p>
              <Link to={issuerPath(did)}>See your record in the directory</Link>
            </p>
          )}
          {waiting && !controlProvenAt && isResolvable(issuerKey(did) ?? did) && (
            <Proof application={application} state={state} />
          )}
        </>
      )
      return { title: 'Your application', body }
    },
    async submit(request, { signature = '' }) {
      const link = param(request, 'link')
      const application = await applications.atLink(link)
      await limits.applications.take(application.id)
      await applications.proveControl(application, signature.trim()).catch((error: unknown) => {
        throw error instanceof RegistryError
          ? invalidField('signature', `is refused: ${error.message}`)
          : error
      })
      return `/applications/${link}`
    },
  })
}
