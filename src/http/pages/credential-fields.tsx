import type { VNode } from 'preact'
import { z } from 'zod'
import { formatKey } from '../../rules/formats.js'
import { parseJson } from '../../rules/json.js'
import { Field, type Values } from './forms.js'
import { abridged, FORMAT_LABELS, formatLabel } from './parts.js'

/** A credential that the framework or the registry knows. A framework may leave its format open. */
export interface Known {
  credentialId: string
  format: string | undefined
  schemaId?: string | null
  name?: string
}

const picked = z.tuple([z.string(), z.string(), z.string()])

export function FormatField({ hint }: { hint: string }): VNode {
  return (
    <Field
      name="format"
      label="Format"
      optional
      hint={hint}
      options={[['', 'Choose…'], ...Object.entries(FORMAT_LABELS)]}
    />
  )
}

/** Nothing is chosen beforehand, so that no credential is granted in a format by oversight. */
export function CredentialFields({ known, hint }: { known: Known[]; hint?: string }): VNode {
  const options = new Map<string, [value: string, label: string]>()
  for (const { credentialId, format = '', schemaId, name } of known) {
    const key = `${credentialId} ${formatKey(format)}`
    const label = [abridged(credentialId), format && formatLabel(format)]
      .filter(Boolean)
      .join(', as ')
    if (!options.has(key))
      options.set(key, [
        JSON.stringify([credentialId, format, schemaId ?? '']),
        name ? `${label} (the framework's)` : label,
      ])
  }
  return (
    <>
      <Field
        name="credential"
        label="Credential"
        hint={hint}
        options={[['', 'Choose…'], ...options.values()]}
      />
      <fieldset>
        <legend>If it is not in that list</legend>
        <Field
          name="credentialId"
          label="Type or id"
          optional
          hint="For AnonCreds, a credential definition or schema id. Otherwise the credential's type."
        />
        <FormatField hint="Needed unless the list gives it." />
        <Field
          name="schemaId"
          label="Schema id"
          optional
          hint="Only for an AnonCreds definition, which then answers for its schema too."
        />
      </fieldset>
    </>
  )
}

/** The form's values with a picked credential spelled out, and what is wrong with the choice. */
export function withCredential(
  values: Values,
  isRequired = true,
): [values: Values, errors: Values] {
  const choice = picked.safeParse(parseJson(values.credential ?? '')).data
  const typed = values.credentialId?.trim()
  if (!choice) {
    if (typed || !isRequired) return [values, {}]
    // The stand-ins keep the same complaint from being made by three fields.
    return [
      { ...values, credentialId: '?', format: 'jwt' },
      { credential: 'choose a credential, or type one below' },
    ]
  }
  const [credentialId, format, schemaId] = choice
  const errors: Values = {}
  if (typed && typed !== credentialId)
    errors.credentialId = 'choose a credential above or type one here, but not both'
  if (format && values.format && formatKey(values.format) !== formatKey(format))
    errors.format = `the chosen credential is ${formatLabel(format)}; for another format, type its id and choose none above`
  return [
    {
      ...values,
      credentialId,
      format: format || (values.format ?? ''),
      schemaId: schemaId || (values.schemaId ?? ''),
    },
    errors,
  ]
}
