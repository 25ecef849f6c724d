import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'
import type { FastifyRequest } from 'fastify'
import type { VNode } from 'preact'
import { invalidField, parseFields, RegistryError } from '../../rules/errors.js'
import { importFile } from '../../transfer/import.js'
import {
  ImportRefusal,
  type ImportReport,
  importOptions,
  MAX_IMPORT_BYTES,
  type Note,
} from '../../transfer/listing.js'
import { exportQuery, sendExport } from '../api/transfer.js'
import { blank, Field, Form, type FormState, parseForm, type Values } from '../pages/forms.js'
import { count, Table, when } from '../pages/parts.js'
import { Link, type Page, sentence } from '../pages/site.js'
import type { Services } from '../services.js'
import { eventName, Particulars } from './overview.js'
import type { ConsoleRoutes } from './routes.js'

const NOTES_SHOWN = 500
const CHANGES_SHOWN = 100

/**
 * A chosen file becomes the text field `kept`, gzipped. It travels in the form from then on, so
 * what is imported is what was previewed, whichever instance gets the request.
 */
async function readMultipart(request: FastifyRequest, body: Buffer): Promise<Values> {
  const headers = { 'content-type': request.headers['content-type'] ?? '' }
  const form = await new Response(new Uint8Array(body), { headers }).formData().catch(() => {
    throw new RegistryError('invalid', 'bad-request', 'the upload is malformed')
  })
  const values = Object.fromEntries(
    [...form].flatMap(([name, value]) => (typeof value === 'string' ? [[name, value]] : [])),
  )
  const file = form.get('file')
  if (!file || typeof file === 'string' || !file.name) return values
  const kept = await promisify(gzip)(await file.arrayBuffer(), { level: 1 })
  return { ...values, kept: kept.toString('base64'), keptName: file.name }
}

async function keptFile({ kept }: Values): Promise<Buffer> {
  if (!kept) throw invalidField('file', 'is required')
  return promisify(gunzip)(Buffer.from(kept, 'base64'), {
    maxOutputLength: MAX_IMPORT_BYTES,
  }).catch(() => {
    throw invalidField('file', 'must be at most 64 MiB')
  })
}

function NoteList({ heading, notes }: { heading: string; notes: Note[] }): VNode | null {
  if (notes.length === 0) return null
  return (
    <>
      <h2>{count(notes.length, heading)}</h2>
      <ul>
        {notes.slice(0, NOTES_SHOWN).map(({ message }) => (
          <li>{message}</li>
        ))}
      </ul>
      {notes.length > NOTES_SHOWN && <p class="quiet">These are the first {NOTES_SHOWN}.</p>}
    </>
  )
}

function uploadPage(state: FormState, errors: Note[] = []): Page {
  const { kept, keptName } = state.values
  const body = (
    <>
      <p class="lead">
        You see what would change before anything does. An import never lifts a revocation.
      </p>
      <NoteList heading="error" notes={errors} />
      <Form state={state} submit="Preview" multipart>
        {kept && (
          <>
            <input type="hidden" name="kept" value={kept} />
            <input type="hidden" name="keptName" value={keptName} />
          </>
        )}
        <Field
          name="file"
          type="file"
          label="File"
          hint={
            kept
              ? `${keptName} is used unless you choose another.`
              : 'CSV with the columns did, name, credential_id and format; or a JSON list, governance file or export.'
          }
        />
        <Field name="credentialId" label="Credential" optional hint="For a list that names none." />
        <Field
          name="format"
          label="Format"
          optional
          hint="anoncreds, json-ld or jwt, for a file that names none."
        />
        <Field
          name="role"
          label="Role"
          optional
          hint="For an RFC 0430 file whose issuing role is not named issuer."
        />
        <Field
          name="ignore"
          label="Columns to leave out"
          optional
          hint="Their names, separated by commas."
        />
        <Field
          name="encoding"
          label="Encoding"
          optional
          hint="Such as windows-1250, for a file that is not Unicode."
        />
        <Field
          name="dateOrder"
          label="Dates such as 03/04/2027"
          options={[
            ['', 'Refuse if ambiguous'],
            ['dmy', 'Day first'],
            ['mdy', 'Month first'],
          ]}
        />
      </Form>
    </>
  )
  return { title: 'Import a list', body }
}

function reportPage(report: ImportReport, { csrf, ...values }: Values): Page {
  const { dryRun, rows, changeCount, counts, changes, warnings } = report
  const summary = `${count(rows, 'row')} read; ${count(changeCount, 'change')} ${dryRun ? 'would be made' : 'made'}`
  const body = (
    <>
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
      <NoteList heading="warning" notes={warnings} />
      <h2>{changeCount > CHANGES_SHOWN ? `The first ${CHANGES_SHOWN} changes` : 'Changes'}</h2>
      <Table
        headings={['Change', 'About']}
        empty="The registry already agrees with this file."
        rows={changes.slice(0, CHANGES_SHOWN).map(({ type, issuer, effectiveAt, data }) => [
          <span>
            {eventName(type)}
            <small>from {when(effectiveAt)}</small>
          </span>,
          <span>
            <code>{issuer}</code>
            <Particulars data={data} />
          </span>,
        ])}
      />
      {dryRun && changeCount > 0 && (
        <Form state={blank()} submit="Import" multipart>
          {Object.entries({ ...values, confirmed: 'yes' }).map(([name, value]) => (
            <input type="hidden" name={name} value={value} />
          ))}
        </Form>
      )}
      <p>
        <Link to="/admin/issuers">{dryRun ? 'Cancel' : 'See the issuers'}</Link>
      </p>
    </>
  )
  return { title: dryRun ? 'Preview of the import' : 'Imported', body }
}

export function transferPages(routes: ConsoleRoutes, services: Services): void {
  const { registry, send } = services
  routes.app.addContentTypeParser('multipart/form-data', { parseAs: 'buffer' }, readMultipart)
  routes.app.get('/export', { config: { role: 'reader' } }, (request, reply) =>
    sendExport(reply, services, parseFields(exportQuery, request.query).as),
  )
  routes.form('/import', 'editor', {
    options: { bodyLimit: MAX_IMPORT_BYTES * 1.5 },
    page: async (_request, state = blank()) => uploadPage(state),
    async submit({ admin }, values) {
      const options = { ...parseForm(importOptions, values), dryRun: values.confirmed !== 'yes' }
      try {
        return reportPage(
          await importFile(await keptFile(values), { registry, send, admin, options }),
          values,
        )
      } catch (error) {
        if (!(error instanceof ImportRefusal)) throw error
        const errors = { file: 'file has the errors listed above, so nothing was imported' }
        return { ...uploadPage({ values, errors }, error.errors), status: 400 }
      }
    },
  })
}
