import type { VNode } from 'preact'
import type { Column } from '../../transfer/listing.js'
import type { Note } from '../../transfer/notes.js'
import { type ImportOptions, importOptions } from '../../transfer/options.js'
import type { Outline } from '../../transfer/report.js'
import { BESIDE } from '../../transfer/unread.js'
import {
  CredentialFields,
  FormatField,
  type Known,
  withCredential,
} from '../pages/credential-fields.js'
import { Field, Form, type FormState, Hidden, parseForm, type Values } from '../pages/forms.js'
import { count } from '../pages/parts.js'
import { inWords, Link, type Page, sentence } from '../pages/site.js'

// The step of an import in which staff say what each column stands for.

const NOTES_SHOWN = 500
const LEAVE_OUT = 'leave-out'
const MEANINGS: Record<Column, string> = {
  did: "Issuer's DID",
  name: 'Name',
  credential_id: 'Credential',
  credentials: 'Credentials, separated by commas',
  format: 'Format',
  schema_id: 'Schema id',
  task: 'Task: issue or verify',
  roles: 'Roles: issuer, verifier or holder',
  valid_from: 'Valid from',
  valid_until: 'Valid until',
  status: 'Status',
  status_date: 'Status date',
  authorized: 'Authorized: yes or no',
  revoked: 'Revoked: yes, no or a date',
  website: 'Website',
  email: 'Contact address',
  aliases: 'Aliases',
  record_type: 'TRQP record type',
}

export function NoteList({
  noun,
  notes,
}: {
  noun: 'error' | 'warning'
  notes: Note[]
}): VNode | null {
  if (notes.length === 0) return null
  return (
    <section class={`notice ${noun === 'error' ? 'problem' : 'warning'}`}>
      <h2>
        {noun === 'error' ? `${count(notes.length, 'thing')} to settle` : count(notes.length, noun)}
      </h2>
      <ul>
        {notes.slice(0, NOTES_SHOWN).map(({ message }) => (
          <li>{sentence(inWords(message))}</li>
        ))}
      </ul>
      {notes.length > NOTES_SHOWN && <p>These are the first {NOTES_SHOWN}.</p>}
    </section>
  )
}

/** Another sheet or list has other columns, so what was said of the last one's is dropped. */
export function isOtherList(values: Values): boolean {
  return values.mapped !== undefined && values.mapped !== (values.sheet ?? values.path ?? '')
}

/** The console is always strict. */
export function optionsFrom(values: Values): ImportOptions {
  const map: string[] = []
  const ignore = values.ignore ? [values.ignore] : []
  for (const [name, meaning] of isOtherList(values) ? [] : Object.entries(values)) {
    const heading = /^part-\d+$/.test(name) && values[`${name}-heading`]
    if (!heading || !meaning) continue
    if (meaning === LEAVE_OUT || meaning === 'yes') ignore.push(heading.replaceAll(',', ''))
    else map.push(`${heading}=${meaning}`)
  }
  const [given, errors] = withCredential(values, false)
  const dryRun = String(values.confirmed !== 'yes')
  return parseForm(importOptions, { ...given, map, ignore, dryRun, strict: 'true' }, errors)
}

function Samples({ samples }: { samples: string[] }): VNode {
  if (samples.length === 0) return <>Empty</>
  return (
    <span class="badges">
      {samples.map((sample) => (
        <code class="sample">{sample}</code>
      ))}
    </span>
  )
}

function Parts({ outline: { columns, others } }: { outline: Outline }): VNode {
  const options = [
    ['', 'Choose…'],
    [LEAVE_OUT, 'Leave it out'],
    ...Object.entries(MEANINGS),
  ] as const
  return (
    <>
      {columns.length > 0 && <h2>What each column stands for</h2>}
      <div class="mapping">
        {columns.map(({ heading, samples }, at) => (
          <Field
            name={`part-${at}`}
            label={heading}
            hint={<Samples samples={samples} />}
            options={options}
          />
        ))}
      </div>
      {others.length > 0 && <h2>Other parts of the file</h2>}
      {others.map(({ heading, samples }, at) => (
        <Field
          name={`part-${columns.length + at}`}
          type="checkbox"
          label={`Leave out “${heading}”`}
          hint={<Samples samples={samples} />}
        />
      ))}
    </>
  )
}

/** What staff chose for each part, or else what it was taken for. */
function choicesIn(
  { columns, others, choice }: Outline,
  values: Values,
): [shown: Values, hidden: Values] {
  const earlier = new Map(
    Object.keys(isOtherList(values) ? {} : values).flatMap((name) =>
      name.endsWith('-heading') ? [[values[name], values[name.replace('-heading', '')] ?? '']] : [],
    ),
  )
  const shown: Values = choice?.chosen ? { [choice.option]: choice.chosen } : {}
  const hidden: Values = { mapped: choice?.chosen ?? '' }
  const headings = [
    ...columns.map(({ heading }) => heading),
    ...others.map(({ heading }) => BESIDE + heading),
  ]
  for (const [at, heading] of headings.entries()) {
    shown[`part-${at}`] = earlier.get(heading) || (columns[at]?.column ?? '')
    hidden[`part-${at}-heading`] = heading
  }
  return [shown, hidden]
}

export function mappingPage(
  state: FormState,
  outline: Outline,
  errors: Note[],
  known: Known[],
): Page {
  const { kept = '', keptName = '', encoding = '' } = state.values
  const { choice, columns } = outline
  const [shown, hidden] = choicesIn(outline, state.values)
  const namesCredentials = columns.some(
    ({ column }) => column === 'credential_id' || column === 'credentials',
  )
  const body = (
    <>
      <p class="lead">Step 2 of 3. Nothing in {keptName} is passed over unless you leave it out.</p>
      <NoteList noun="error" notes={errors} />
      <Form
        state={{ ...state, values: { ...state.values, ...shown } }}
        submit="Preview"
        multipart
        class="wide"
      >
        <Hidden values={{ kept, keptName, encoding, step: 'preview', ...hidden }} />
        {choice && (
          <div class="narrow">
            <Field
              name={choice.option}
              label={choice.option === 'sheet' ? 'Sheet' : 'List'}
              hint="After choosing another, press Preview to see its columns."
              options={[['', 'Choose…'], ...choice.names.map((name) => [name, name] as const)]}
            />
          </div>
        )}
        <Parts outline={outline} />
        <div class="narrow">
          <h2>For the whole file</h2>
          {namesCredentials ? (
            <FormatField hint="For rows that name none." />
          ) : (
            <CredentialFields known={known} hint="Needed unless a column names it." />
          )}
          <Field
            name="dateOrder"
            label="Dates such as 03/04/2027"
            options={[
              ['', 'Ask if they could be read two ways'],
              ['dmy', 'Day first'],
              ['mdy', 'Month first'],
            ]}
          />
          <Field
            name="role"
            label="The role that may issue"
            optional
            hint="If the file gives roles, and does not call it issuer."
          />
        </div>
      </Form>
      <p>
        <Link to="/admin/import">Choose another file</Link>
      </p>
    </>
  )
  return { title: 'Match the columns', body }
}
