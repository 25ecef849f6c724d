import type { VNode } from 'preact'
import type { Webhooks } from '../../webhooks/webhooks.js'
import { when } from '../pages/parts.js'
import { Link } from '../pages/site.js'

/** A warning of each webhook that is no longer told of changes. For owners only. */
export async function disabledWebhooks(webhooks: Webhooks): Promise<VNode[]> {
  return (await webhooks.list()).items.flatMap(({ id, url, disabledAt }) =>
    disabledAt === null ? (
      []
    ) : (
      <p class="notice warning">
        The webhook at {new URL(url).host} answered 410 Gone on {when(disabledAt)}, and is told of
        no changes. <Link to={`/admin/webhooks/${id}/enable`}>Enable it again</Link>
      </p>
    ),
  )
}
