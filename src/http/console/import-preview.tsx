import type { VNode } from 'preact'
import type { ImportReport, Outcome } from '../../transfer/report.js'
import { Form, type FormState, Hidden } from '../pages/forms.js'
import { abridged, Credential, count, Standing, Table } from '../pages/parts.js'
import { Link, type Page, sentence } from '../pages/site.js'
import { ReasonField } from './change-fields.js'
import { editOf, eventName } from './events.js'
import { NoteList } from './import-mapping.js'

const ROWS_SHOWN = 200

function cellsOf({ did, name, isNew, edits, grant }: Outcome): VNode[] {
  const absent = <span class="quiet">{isNew ? 'New issuer' : 'Not granted'}</span>
  return [
    <span>
      {name}
      <small>
        <code>{abridged(did)}</code>
      </small>
      {edits.map(({ field, before, after }) => (
        <small>Changes {editOf(field, before, after)}</small>
      ))}
    </span>,
    grant ? <Credential {...grant} /> : <span class="quiet">None</span>,
    grant?.before ? <Standing {...grant.before} /> : absent,
    grant ? <Standing {...grant.after} /> : <span class="quiet">Listed</span>,
  ]
}

function Outcomes({ outcomes, changeCount }: ImportReport): VNode | null {
  if (outcomes.length === 0 && changeCount > 0) return null
  // What is there already matters most.
  const shown = outcomes.toSorted((a, b) => Number(a.isNew) - Number(b.isNew)).slice(0, ROWS_SHOWN)
  return (
    <>
      <h2>
        {outcomes.length > ROWS_SHOWN
          ? `${ROWS_SHOWN} of the rows that change something`
          : 'Before and after'}
      </h2>
      <Table
        headings={['Issuer', 'Credential', 'Before', 'After']}
        empty="The registry already agrees with this file."
        rows={shown.map(cellsOf)}
      />
    </>
  )
}

export function reportPage(report: ImportReport, state: FormState): Page {
  const { dryRun, rows, changeCount, counts, warnings } = report
  const { csrf, reason, step, confirmed, ...carried } = state.values
  const summary = `${count(rows, 'row')} read; ${count(changeCount, 'change')} ${dryRun ? 'would be made' : 'made'}`
  const body = (
    <>
      {dryRun && <p class="lead">Step 3 of 3. Nothing has changed yet.</p>}
      <p class={`notice ${dryRun ? '' : 'good'}`} role="status">
        {sentence(summary)}
      </p>
      <ul>
        {Object.entries(counts).map(([type, number]) => (
          <li>
            {eventName(type)}: {number.toLocaleString('en')}
          </li>
        ))}
      </ul>
      <NoteList noun="warning" notes={warnings} />
      <Outcomes {...report} />
      {dryRun && changeCount > 0 && (
        <Form
          state={state}
          submit="Import"
          multipart
          other={
            report.kind !== 'history' && (
              <button type="submit" name="step" value="columns" class="plain">
                Back to the columns
              </button>
            )
          }
        >
          <Hidden values={{ ...carried, confirmed: 'yes' }} />
          <ReasonField />
        </Form>
      )}
      <p>
        <Link to="/admin/issuers">{dryRun ? 'Cancel' : 'See the issuers'}</Link>
      </p>
    </>
  )
  return { title: dryRun ? 'Preview of the import' : 'Imported', body }
}
