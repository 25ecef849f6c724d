import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import { useContext } from 'preact/hooks'
import { MAX_AT_ONCE } from '../../registry/bulk.js'
import { hasRole } from '../../rules/roles.js'
import type { Ticking } from '../pages/directory.js'
import { Hidden, type Values, valuesOf } from '../pages/forms.js'
import { SiteContext } from '../pages/site.js'
import { buttonClass } from './routes.js'

// Ticking rows of a list, and reading what was ticked.

type Action = [path: string, label: string]

function TickedForm(props: {
  list: string
  total: number
  actions: Action[]
  children: ComponentChildren
}): VNode {
  const { base, csrf = '' } = useContext(SiteContext)
  const { list, total, actions } = props
  return (
    <form method="post" class="wide">
      <Hidden values={{ csrf, list, ticked: 'yes' }} />
      {props.children}
      <div class="toolbar">
        {total <= MAX_AT_ONCE && (
          <label class="named">
            <input type="checkbox" name="all" value={total} />
            {total === 1 ? 'The one that matches' : `All ${total.toLocaleString('en')} that match`}
          </label>
        )}
        {actions.map(([path, label]) => (
          <button type="submit" formaction={base + path} class={buttonClass(label)}>
            {label}
          </button>
        ))}
      </div>
    </form>
  )
}

/** `path` is that of the list. One who may change nothing gets no boxes. */
export function tickingFor(
  request: FastifyRequest,
  path: string,
  actions: Action[],
  filter = valuesOf(request.query),
): Ticking | undefined {
  if (!hasRole(request.admin, 'editor')) return undefined
  const { cursor, trail, page, done, ...kept } = filter
  const list = `${path}?${new URLSearchParams(kept)}`
  let boxes = 0
  return {
    box: (value, label) => (
      <input
        type="checkbox"
        name={`tick-${boxes++}`}
        value={value}
        aria-label={`Select ${label}`}
      />
    ),
    around: (table, total) =>
      total === 0 ? table : <TickedForm {...{ list, total, actions }}>{table}</TickedForm>,
  }
}

export interface Ticked {
  ids: string[]
  /** The list that they were ticked in. */
  list: string
  /** What the next form must carry. */
  carried: Values
}

/** "All that match" is turned into ids at once, so that later steps act on what they show. */
export async function tickedIn(
  request: FastifyRequest,
  fallback: string,
  matching: (filter: Values) => Promise<string[]>,
): Promise<Ticked> {
  const values = valuesOf(request.body)
  const list = /^\/admin[\w/]*\?[\w=&%+*.-]*$/.test(values.list ?? '')
    ? (values.list ?? '')
    : fallback
  const filter = Object.fromEntries(new URLSearchParams(list.split('?')[1]))
  const boxes = Object.entries(values).flatMap(([name, value]) =>
    name.startsWith('tick-') ? value : [],
  )
  const ids = values.ids?.split(' ') ?? (values.all ? await matching(filter) : boxes)
  return { ids, list, carried: { list, ids: ids.join(' ') } }
}
