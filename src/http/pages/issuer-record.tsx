import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import type { Entry } from '../../registry/directory.js'
import type { Instant } from '../../rules/instants.js'
import { type Authorization, pageOf } from '../../rules/model.js'
import { presentOf, timelineOf } from '../../rules/timeline.js'
import { inForce, isOpen, withdrawalsOf } from '../../rules/withdrawals.js'
import { credentialPath, statusOf } from './directory.js'
import { Paged, pageAsked } from './paging.js'
import { Badge, Facts, when } from './parts.js'
import { Link } from './site.js'
import { TimelineDrawing } from './timeline-drawing.js'

// An issuer's record, as both the public and staff see it.

const COVERED = {
  own: '',
  issuer: ". Covered by the issuer's withdrawal",
  schema: '. Covered by the withdrawal of its schema',
  twin: '. Covered by the withdrawal of the same grant under another spelling',
}

interface RecordProps {
  entry: Entry
  request: FastifyRequest
  now: Instant
  /** What the paths of the other pages start with. */
  prefix?: string
  /** Facts and buttons for staff. The public page passes none, so it cannot show a contact. */
  moreFacts?: [string, ComponentChildren][]
  actions?: ComponentChildren
  actionsFor?(authorization: Authorization): ComponentChildren
}

export function IssuerRecord({
  entry,
  request,
  now,
  prefix = '',
  moreFacts = [],
  actions,
  actionsFor,
}: RecordProps): VNode {
  const { limit, cursor: skipped = 0 } = pageAsked(request)
  const { did, website, aliases, authorizations } = entry
  const present = presentOf(entry, now)
  const total = authorizations.length
  const page = { ...pageOf(authorizations.slice(skipped), limit, () => skipped + limit), total }
  return (
    <>
      {withdrawalsOf(entry.changes)
        .filter((each) => isOpen(each, present))
        .map(({ status, from }) => (
          <p class="notice warning">
            This issuer {from > present ? 'is to be' : 'is'} {status} as a whole, with effect from{' '}
            {when(from)}.
          </p>
        ))}
      <Facts
        facts={[
          ['Identifier', <code>{did}</code>],
          [
            'Also known as',
            aliases.length > 0 &&
              aliases.map((alias) => (
                <p>
                  <code>{alias}</code>
                </p>
              )),
          ],
          [
            'Website',
            website && (
              <a href={website} rel="nofollow noopener">
                {website}
              </a>
            ),
          ],
          ...moreFacts,
        ]}
      />
      {actions}
      <h2 id="list">Authorizations</h2>
      {authorizations.length === 0 && <p class="empty">This issuer has been granted nothing.</p>}
      <Paged request={request} page={page} noun="authorization">
        {page.items.map((each) => (
          <article class="card">
            <div class="spread">
              <h3>
                {each.task === 'issuance' ? 'To issue' : 'To verify'}{' '}
                <Link to={prefix + credentialPath(each.credentialId)}>
                  <code>{each.credentialId}</code>
                </Link>
              </h3>
              <Badge status={statusOf(each, now)} />
            </div>
            <p class="quiet">
              {actionsFor && `Id: ${each.id}. `}Format: {each.format}
              {each.schemaId && (
                <>
                  . Also answers for schema <code>{each.schemaId}</code>
                </>
              )}
              {COVERED[inForce(each.withdrawals, presentOf(each, now))?.through ?? 'own']}
            </p>
            <TimelineDrawing stretches={timelineOf(each)} now={presentOf(each, now)} />
            {actionsFor?.(each)}
          </article>
        ))}
      </Paged>
    </>
  )
}
