import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import type { Registry } from '../../registry/registry.js'
import { viewRecognition } from '../../registry/views.js'
import type { Recognition } from '../../rules/model.js'
import { Paged, pageAsked } from './paging.js'
import { abridged, Standing, Table } from './parts.js'

export async function recognitionList(
  { directory, clock }: Registry,
  request: FastifyRequest,
  staff?: { actions: ComponentChildren; actionsFor(recognition: Recognition): ComponentChildren },
): Promise<VNode> {
  const page = await directory.recognitions(pageAsked(request))
  return (
    <div id="list">
      <p class="lead">
        Other authorities whose word this registry accepts. That does not make their issuers valid
        here.
      </p>
      {staff?.actions}
      <Paged request={request} page={page} noun="recognition">
        <Table
          headings={['Authority', 'Recognized to', 'Status', ...(staff ? ['Actions'] : [])]}
          empty="No other authority is recognized."
          rows={page.items.map((each) => [
            <code>{abridged(each.entityId)}</code>,
            <span>
              {each.action} <code>{abridged(each.resource)}</code>
            </span>,
            <Standing {...viewRecognition(each, clock())} />,
            ...(staff ? [staff.actionsFor(each)] : []),
          ])}
        />
      </Paged>
    </div>
  )
}
