import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import type { Role } from '../../rules/roles.js'
import { hasRole } from '../../rules/roles.js'
import { blank, Form, type FormRoute, formRoute, type Values, valuesOf } from '../pages/forms.js'
import { Link, type Page, type Site, show } from '../pages/site.js'
import type { App } from '../web-server.js'

const DONE: Values = {
  changed: 'The change is recorded, and applies to the next query.',
  saved: 'Saved.',
  removed: 'Done.',
}

/** A change that is typed into a form, spelled out, and only then made. */
export interface Decision {
  title: string
  /** Where Cancel leads, and the page shown afterwards. */
  back: string
  intro?: ComponentChildren
  /** Without fields, the first page is already the confirmation. */
  fields?: ComponentChildren
  verb: string
  danger?: boolean
  /** Checks the form; says what will happen, and how to make it so. */
  plan(values: Values): { effect: ComponentChildren; make(): Promise<unknown> }
}

function Confirmation({ decision, values }: { decision: Decision; values: Values }): VNode {
  const { csrf, confirmed, ...typed } = values
  return (
    <>
      <div class={`notice ${decision.danger ? 'warning' : ''}`}>
        <p>{decision.plan(values).effect}</p>
      </div>
      {typed.reason && (
        <p>
          Reason: <q>{typed.reason}</q>
        </p>
      )}
      <Form state={blank()} submit={decision.verb} danger={decision.danger}>
        {Object.entries({ ...typed, confirmed: 'yes' }).map(([name, value]) => (
          <input type="hidden" name={name} value={value} />
        ))}
      </Form>
      <p>
        <Link to={decision.back}>Cancel</Link>
      </p>
    </>
  )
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
        <p class="notice good" role="status">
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
    this.form(url, role, {
      async page(request, state = blank()) {
        const decision = await describe(request)
        const { title, intro, fields, back } = decision
        if (!fields && Object.keys(state.errors).length === 0) {
          return { title, body: <Confirmation decision={decision} values={{}} /> }
        }
        const body = (
          <>
            {intro}
            <Form state={state} submit="Continue">
              {fields}
            </Form>
            <p>
              <Link to={back}>Cancel</Link>
            </p>
          </>
        )
        return { title, body }
      },
      async submit(request, values) {
        const decision = await describe(request)
        const { make } = decision.plan(values)
        if (values.confirmed !== 'yes') {
          return {
            title: decision.title,
            body: <Confirmation decision={decision} values={values} />,
          }
        }
        await make()
        return `${decision.back}?done=${decision.fields ? 'changed' : 'removed'}`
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
        <Link to={path} class="button plain">
          {label}
        </Link>
      ))}
    </p>
  )
}
