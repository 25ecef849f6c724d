import type { VNode } from 'preact'
import {
  type Application,
  type Approval,
  approvalInput,
  grantAsApplied,
  rejectionInput,
} from '../../registry/applications.js'
import { type Outlook, outlookOf } from '../../registry/outlook.js'
import type { Registry, Work } from '../../registry/registry.js'
import { RegistryError } from '../../rules/errors.js'
import { ApplicationFacts, ApplicationState, controlOf } from '../pages/apply.js'
import { issuerPath } from '../pages/directory.js'
import { Field, param, parseForm } from '../pages/forms.js'
import { Paged, pageAsked } from '../pages/paging.js'
import { Facts, Table, when } from '../pages/parts.js'
import { Link } from '../pages/site.js'
import type { Services } from '../services.js'
import { EndField } from './change-fields.js'
import { grantEffect } from './decisions.js'
import { Acknowledgement, checkConfirmed, OutlookView } from './outlook.js'
import { Actions, type ConsoleRoutes } from './routes.js'

export function ApplicationTable({
  applications,
  empty,
}: {
  applications: Application[]
  empty: string
}): VNode {
  return (
    <Table
      headings={['Applicant', 'Submitted', 'Control of the DID', 'State']}
      empty={empty}
      rows={applications.map((each) => [
        <Link to={`/admin/applications/${each.id}`}>{each.name}</Link>,
        when(each.createdAt),
        controlOf(each),
        <ApplicationState state={each.state} />,
      ])}
    />
  )
}

/** What approving would do. It throws if the approval would be refused. */
function rehearseApproval(
  registry: Registry,
  application: Application,
  approval: Approval,
): Promise<Outlook> {
  const work: Work<void> = (tx) => grantAsApplied(tx, application, approval)
  return registry.rehearse(
    'applicant',
    (tx) => outlookOf(tx, { did: application.did, work }),
    'application',
  )
}

async function approvalOutlook(registry: Registry, application: Application): Promise<VNode> {
  try {
    return (
      <OutlookView
        outlook={await rehearseApproval(registry, application, {})}
        now={registry.clock()}
      />
    )
  } catch (error) {
    if (!(error instanceof RegistryError)) throw error
    const { did } = application
    const asItIs = await registry.rehearse('applicant', (tx) =>
      outlookOf(tx, { did, work: async () => {} }),
    )
    return (
      <>
        <p class="notice problem">This cannot be approved: {error.message}.</p>
        <OutlookView outlook={asItIs} now={registry.clock()} />
      </>
    )
  }
}

export function applicationPages(
  routes: ConsoleRoutes,
  { applications, registry }: Services,
): void {
  routes.page('/applications', 'reader', async (request) => {
    const open = await applications.areOpen()
    const page = await applications.list(pageAsked(request))
    const verb = open ? 'Close' : 'Open'
    const body = (
      <div id="list">
        <p>
          {open ? (
            <>
              The <Link to="/apply">public form</Link> is open.
            </>
          ) : (
            'The public form is closed.'
          )}
        </p>
        <Actions
          request={request}
          needs="owner"
          to={[[`/admin/applications/${verb.toLowerCase()}`, `${verb} applications`]]}
        />
        <Paged request={request} page={page} noun="application">
          <ApplicationTable applications={page.items} empty="No one has applied." />
        </Paged>
      </div>
    )
    return { title: 'Applications', body }
  })

  const switches = [
    [
      'Open',
      'Anyone will be able to apply. An application grants nothing until an editor approves it.',
    ],
    [
      'Close',
      'The public form will take no more applications. Those waiting can still be decided.',
    ],
  ] as const
  for (const [verb, effect] of switches) {
    routes.decision(`/applications/${verb.toLowerCase()}`, 'owner', async ({ admin }) => ({
      title: `${verb} applications`,
      back: '/admin/applications',
      verb,
      plan: () => ({ effect, make: () => applications.setOpen(admin.name, verb === 'Open') }),
    }))
  }

  routes.page('/applications/:id', 'reader', async (request) => {
    const application = await applications.get(param(request, 'id'))
    const { id, did, name, email, website, state } = application
    const listed = await registry.directory.findIssuer(did)
    const here = `/admin/applications/${id}`
    const body = (
      <>
        {listed && state === 'waiting' && (
          <p class="notice warning">
            This DID is already listed, as{' '}
            <Link to={`/admin${issuerPath(did)}`}>{listed.name}</Link>. Approving adds an
            authorization to that record, and changes none of its details.
          </p>
        )}
        <ApplicationFacts application={application} />
        <Facts
          facts={[
            ['Contact address', email],
            ['Website', website],
          ]}
        />
        {state === 'waiting' && (await approvalOutlook(registry, application))}
        {state === 'waiting' && (
          <Actions
            request={request}
            needs="editor"
            to={[
              [`${here}/approve`, 'Approve'],
              [`${here}/reject`, 'Reject'],
            ]}
          />
        )}
      </>
    )
    return {
      title: `Application from ${name}`,
      body,
      up: ['/admin/applications', 'All applications'],
    }
  })

  routes.decision('/applications/:id/approve', 'editor', async (request) => {
    const application = await applications.get(param(request, 'id'))
    const { id, name, did, format, controlProvenAt } = application
    return {
      title: `Approve ${name}`,
      back: `/admin/applications/${id}`,
      verb: 'Approve',
      fields: (
        <>
          <EndField />
          <Field name="reason" type="lines" label="Reason" optional hint="Kept in the audit log." />
        </>
      ),
      async plan(values) {
        const approval = parseForm(approvalInput, values)
        const outlook = await rehearseApproval(registry, application, approval)
        const caution = controlProvenAt
          ? ''
          : ' The applicant has not proven that it controls this DID.'
        return {
          effect: grantEffect(did, { ...application, ...approval }, outlook) + caution,
          details: (
            <>
              <Facts
                facts={[
                  ['DID', <code>{did}</code>],
                  ['Format', format],
                ]}
              />
              <OutlookView outlook={outlook} now={registry.clock()} />
            </>
          ),
          fields: <Acknowledgement outlook={outlook} />,
          make: () =>
            applications.approve(request.admin.name, id, approval, (now) =>
              checkConfirmed(now, values),
            ),
        }
      },
    }
  })

  routes.decision('/applications/:id/reject', 'editor', async (request) => {
    const { id, name } = await applications.get(param(request, 'id'))
    return {
      title: `Reject ${name}`,
      back: `/admin/applications/${id}`,
      verb: 'Reject',
      danger: true,
      fields: (
        <Field name="reason" type="lines" label="Reason" hint="The applicant will see this." />
      ),
      plan(values) {
        const { reason } = parseForm(rejectionInput, values)
        const effect = `${name} will be granted nothing, and will see your reason. It may apply again.`
        return { effect, make: () => applications.reject(request.admin.name, id, reason) }
      },
    }
  })
}
