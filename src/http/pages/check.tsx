import type { VNode } from 'preact'
import { z } from 'zod'
import { explainNotFound } from '../../registry/explanations.js'
import { credentialField, didField, instantField } from '../../registry/inputs.js'
import type { Registry } from '../../registry/registry.js'
import { RegistryError } from '../../rules/errors.js'
import { DAY } from '../../rules/instants.js'
import { type Finding, notFound } from '../../rules/questions.js'
import { issuerPath } from './directory.js'
import { blank, errorsOf, Field, Form, type FormState, parseForm, type Values } from './forms.js'
import { when } from './parts.js'
import { Link, type Page, sentence } from './site.js'

const checkInput = z.object({
  issuer: didField,
  credential: credentialField,
  date: instantField.optional(),
})

export function CheckForm({ state }: { state: FormState }): VNode {
  return (
    <Form state={state} method="get" action="/check" submit="Check">
      <Field name="issuer" label="Issuer's DID" />
      <Field name="credential" label="Credential" hint="Its definition, schema or type." />
      <Field
        name="date"
        type="date"
        label="Date"
        optional
        hint="The start of that day, in UTC. Leave empty for now."
      />
    </Form>
  )
}

function verdict(
  name: string,
  { status, date = 0, credentialId }: Finding,
  asOf: number | undefined,
  now: number,
  absence: string,
): string {
  const tense = asOf === undefined ? 'is' : asOf > now ? 'is set to be' : 'was'
  const time =
    asOf === undefined ? '' : ` ${asOf % DAY === 0 ? 'at the start of' : 'on'} ${when(asOf)}`
  if (status === 'valid') {
    return `Yes. ${name} ${tense} authorized to issue ${credentialId}${time}, with effect from ${when(date)}.`
  }
  const why = {
    'not-found': sentence(absence).slice(0, -1),
    expired: `The authorization expired on ${when(date)}`,
    terminated: `The issuer withdrew on ${when(date)}`,
    revoked: `The authorization was revoked on ${when(date)}`,
  }
  return `No. ${name} ${tense} not authorized to issue ${credentialId}${time}. ${why[status]}.`
}

async function answer(registry: Registry, values: Values): Promise<VNode> {
  const { issuer, credential: credentialId, date: asOf } = parseForm(checkInput, values)
  const now = registry.clock()
  const question = { issuer, credentialId, format: undefined, task: 'issuance', asOf } as const
  const [finding = notFound(question)] = await registry.answers.findExactly([question], now)
  const absence = finding.status === 'not-found' ? await explainNotFound(registry, finding) : ''
  const known = await registry.directory.findIssuer(issuer)
  return (
    <div class={`notice verdict ${finding.status === 'valid' ? 'good' : 'problem'}`} role="status">
      <p>{verdict(known?.name ?? 'That issuer', finding, asOf, now, absence)}</p>
      {known && (
        <p>
          <Link to={issuerPath(known.did)}>See this issuer's record</Link>
        </p>
      )}
    </div>
  )
}

export async function checkPage(registry: Registry, values: Values): Promise<Page> {
  const title = 'Check an issuer'
  try {
    const result = 'issuer' in values && (await answer(registry, values))
    return {
      title,
      body: (
        <>
          {result}
          <CheckForm state={blank(values)} />
        </>
      ),
    }
  } catch (error) {
    if (!(error instanceof RegistryError)) throw error
    return { title, status: 400, body: <CheckForm state={{ values, errors: errorsOf(error) }} /> }
  }
}
