import type { FastifyRequest } from 'fastify'
import type { VNode } from 'preact'
import type { Role } from '../../rules/roles.js'
import { hasRole } from '../../rules/roles.js'
import { blank, Form, type FormRoute, formRoute, type Values, valuesOf } from '../pages/forms.js'
import { Link, type Page, type Site, show } from '../pages/site.js'
import type { App } from '../web-server.js'
import { ConfirmAgain, Confirmation, type Decision } from './confirmation.js'

const DONE: Values = {
  changed: 'The change is recorded, and applies to the next query.',
  saved: 'Saved.',
  removed: 'Done.',
  nothing: 'Nothing was ticked, so nothing was done.',
}
/** Buttons whose labels start like this take trust or access away. */
const DANGEROUS = /^(Revoke|Terminate|Void|Remove|Reject|Replace)\b/

export function buttonClass(label: string): string {
  return DANGEROUS.test(label) ? 'button plain risky' : 'button plain'
}

function withNotice(path: string, done: string): string {
  return `${path}${path.includes('?') ? '&' : '?'}done=${done}`
}

/** Adds pages to the console, each for a least role. */
export class ConsoleRoutes {
  constructor(
    readonly app: App,
    readonly site: (request: FastifyRequest) => Site,
  ) {}

  page(url: string, role: Role, make: (request: FastifyRequest) => Promise<Page>): void {
    this.app.get(url, { config: { role } }, async (request, reply) => {
      const { body, ...page } = await make(request)
      const done = Object.entries(DONE).find(([key]) => key === valuesOf(request.query).done)?.[1]
      const notice = done && (
        <p class={`notice ${done === DONE.nothing ? 'warning' : 'good'}`} role="status">
          {done}
        </p>
      )
      return show(reply, this.site(request), {
        ...page,
        body: (
          <>
            {notice}
            {body}
          </>
        ),
      })
    })
  }

  form(url: string, role: Role, route: Omit<FormRoute, 'site'>): void {
    formRoute(this.app, url, {
      ...route,
      site: this.site,
      options: { ...route.options, config: { role } },
    })
  }

  decision(
    url: string,
    role: Role,
    describe: (request: FastifyRequest) => Promise<Decision>,
  ): void {
    const page: FormRoute['page'] = async (request, submitted) => {
      const decision = await describe(request)
      const state = submitted ?? blank(decision.values)
      const { title, intro, fields, back } = decision
      if (!fields && Object.keys(state.errors).length === 0) {
        return {
          title,
          body: <Confirmation decision={decision} plan={await decision.plan({})} values={{}} />,
        }
      }
      const body = (
        <>
          {intro}
          <Form state={state} submit={decision.submit ?? 'Continue'}>
            {fields}
          </Form>
          <p>
            <Link to={back}>Cancel</Link>
          </p>
        </>
      )
      return { title, body }
    }
    this.form(url, role, {
      page,
      async submit(request, values) {
        const decision = await describe(request)
        if (decision.isEmpty) return withNotice(decision.back, 'nothing')
        // It comes from a list, and its own form has not been shown yet.
        if (values.ticked) return page(request, undefined)
        const plan = await decision.plan(values)
        const confirmation = (complaint?: string): Page => ({
          title: decision.title,
          status: complaint ? 409 : 200,
          body: <Confirmation {...{ decision, plan, values, complaint }} />,
        })
        if (values.confirmed !== 'yes' && !plan.isPlain) return confirmation()
        try {
          await plan.make()
        } catch (error) {
          if (error instanceof ConfirmAgain) return confirmation(error.message)
          throw error
        }
        const done = plan.isPlain ? 'saved' : decision.fields ? 'changed' : 'removed'
        return withNotice(plan.next ?? decision.back, done)
      },
    })
  }
}

/** Buttons for what the signed-in admin may do; nothing for one who may not. */
export function Actions(props: {
  request: FastifyRequest
  needs: Role
  to: [path: string, label: string][]
}): VNode | null {
  if (!hasRole(props.request.admin, props.needs) || props.to.length === 0) return null
  return (
    <p class="actions">
      {props.to.map(([path, label]) => (
        <Link to={path} class={buttonClass(label)}>
          {label}
        </Link>
      ))}
    </p>
  )
}
