import { changeGrant } from '../../registry/administration.js'
import { recognize, renew } from '../../registry/changes.js'
import { reasonField, recognitionInput } from '../../registry/inputs.js'
import type { Registry, Work } from '../../registry/registry.js'
import { viewSubject } from '../../registry/views.js'
import type { Recognition, Subject } from '../../rules/model.js'
import { Field, param, parseForm } from '../pages/forms.js'
import { Facts, Standing } from '../pages/parts.js'
import { recognitionList } from '../pages/recognitions.js'
import type { Services } from '../services.js'
import {
  changeForm,
  DANGERS,
  EndField,
  endOf,
  FIELDS,
  LABELS,
  ReasonField,
  renewalFrom,
  verbsOpenTo,
} from './change-fields.js'
import type { Plan } from './confirmation.js'
import { Actions, type ConsoleRoutes } from './routes.js'

const LIST = '/admin/recognitions'

async function planOf(
  registry: Registry,
  actor: string,
  { entityId, action, resource }: Pick<Recognition, 'entityId' | 'action' | 'resource'>,
  work: Work<Subject>,
): Promise<Plan> {
  const after = await registry.rehearse(actor, async (tx) => viewSubject(await work(tx), tx.now))
  return {
    effect: `This changes what verifiers are told of whether ${entityId} is recognized to ${action} ${resource}.`,
    details: <Facts facts={[['After this change', <Standing {...after} />]]} />,
    make: () => registry.change(actor, work),
  }
}

export function recognitionPages(routes: ConsoleRoutes, { registry }: Services): void {
  routes.page('/recognitions', 'reader', async (request) => ({
    title: 'Recognitions',
    body: await recognitionList(registry, request, {
      actions: (
        <Actions
          request={request}
          needs="editor"
          to={[[`${LIST}/new`, 'Recognize an authority']]}
        />
      ),
      actionsFor: (each) => (
        <Actions
          request={request}
          needs="editor"
          to={verbsOpenTo(each, registry.clock()).map((verb) => [
            `${LIST}/${encodeURIComponent(each.id)}/${verb}`,
            LABELS[verb],
          ])}
        />
      ),
    }),
  }))

  routes.decision('/recognitions/new', 'editor', async ({ admin }) => ({
    title: 'Recognize an authority',
    back: LIST,
    verb: 'Recognize',
    fields: (
      <>
        <Field name="entityId" label="Authority" hint="Its DID." />
        <Field name="action" label="Action" hint="What it is recognized to do, such as govern." />
        <Field
          name="resource"
          label="Resource"
          hint="What that applies to, such as a credential's type."
        />
        <EndField />
        <ReasonField />
      </>
    ),
    plan(values) {
      const input = parseForm(recognitionInput.extend({ reason: reasonField }), values)
      return planOf(registry, admin.name, input, (tx) => recognize(tx, input))
    },
  }))

  for (const verb of ['renew', 'revoke', 'terminate', 'reinstate'] as const) {
    routes.decision(`/recognitions/:id/${verb}`, 'editor', async (request) => {
      const recognition = await registry.directory.recognition(param(request, 'id'))
      const { id, entityId, action, resource } = recognition
      return {
        title: `${LABELS[verb]} a recognition`,
        back: LIST,
        verb: LABELS[verb],
        danger: DANGERS.includes(verb),
        intro: (
          <Facts
            facts={[
              ['Authority', <code>{entityId}</code>],
              ['Recognized to', `${action} ${resource}`],
              ['Current end', endOf(recognition)],
            ]}
          />
        ),
        fields: FIELDS[verb],
        plan: (values) =>
          planOf(registry, request.admin.name, recognition, async (tx) => {
            const subject = await tx.subject('recognition', id)
            return verb === 'renew'
              ? renew(tx, subject, renewalFrom(values))
              : changeGrant(tx, subject, verb, parseForm(changeForm, values))
          }),
      }
    })
  }
}
