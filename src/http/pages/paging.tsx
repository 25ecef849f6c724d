import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import { type PageInput, pageInput } from '../../registry/inputs.js'
import { parseFields } from '../../rules/errors.js'
import type { Counted } from '../../rules/model.js'
import { valuesOf } from './forms.js'
import { count } from './parts.js'

/** The cursors of this many earlier pages travel in the address, for the way back. */
const TRAIL = 100

export function pageAsked(request: FastifyRequest, limit = 25): PageInput {
  return parseFields(pageInput, { limit, cursor: valuesOf(request.query).cursor })
}

/** One page of a list, with its total above and the ways on and back below. */
export function Paged(props: {
  request: FastifyRequest
  page: Counted<unknown>
  noun: string
  size?: number
  children: ComponentChildren
}): VNode {
  const {
    request,
    page: { items, nextCursor, total },
    noun,
    size = 25,
  } = props
  const { cursor, trail = '', page, done, ...filter } = valuesOf(request.query)
  const number = cursor ? Math.max(2, Number.parseInt(page ?? '', 10) || 2) : 1
  const earlier = trail.split('.').filter(Boolean)
  const hrefOf = (to: number, cursors: string[]): string => {
    const at = cursors.at(-1)
    const position = at && {
      cursor: at,
      page: String(to),
      trail: cursors.slice(-TRAIL, -1).join('.'),
    }
    return `?${new URLSearchParams({ ...filter, ...position })}#list`
  }
  const first = (number - 1) * size + 1
  const range = [first, first + items.length - 1].map((each) => each.toLocaleString('en')).join('–')
  return (
    <>
      {total > 0 && (
        <p class="total">
          {(cursor || nextCursor) && items.length > 0 && `${range} of `}
          {count(total, noun)}
        </p>
      )}
      {props.children}
      {(cursor || nextCursor) && (
        <nav class="pager" aria-label="Pages">
          {number > 2 && <a href={hrefOf(1, [])}>First page</a>}
          {(number === 2 || earlier.length > 0) && (
            <a rel="prev" href={hrefOf(number - 1, earlier)}>
              Previous page
            </a>
          )}
          <span class="quiet">
            Page {number} of {Math.max(number, Math.ceil(total / size)).toLocaleString('en')}
          </span>
          {nextCursor && (
            <a
              rel="next"
              href={hrefOf(number + 1, [...earlier, ...(cursor ? [cursor] : []), nextCursor])}
            >
              Next page
            </a>
          )}
        </nav>
      )}
    </>
  )
}
