import type { FastifyRequest } from 'fastify'
import { parseFields, RegistryError } from '../../rules/errors.js'
import { importFile, RefusedFile } from '../../transfer/import.js'
import type { Note } from '../../transfer/notes.js'
import { type ImportOptions, MAX_IMPORT_BYTES } from '../../transfer/options.js'
import { exportQuery, sendExport } from '../api/transfer.js'
import {
  blank,
  errorsOf,
  Field,
  Form,
  type FormState,
  Hidden,
  type Values,
} from '../pages/forms.js'
import type { Page } from '../pages/site.js'
import type { Services } from '../services.js'
import { knownCredentials } from './decisions.js'
import { isOtherList, mappingPage, NoteList, optionsFrom } from './import-mapping.js'
import { reportPage } from './import-preview.js'
import type { ConsoleRoutes } from './routes.js'
import { keptFile, readMultipart } from './uploads.js'

function uploadPage(state: FormState, errors: Note[] = []): Page {
  const { kept, keptName = '' } = state.values
  const body = (
    <>
      <p class="lead">
        Step 1 of 3. You see what would change before anything does. An import never lifts a
        revocation.
      </p>
      <NoteList noun="error" notes={errors} />
      <Form state={state} submit="Continue" multipart>
        <Hidden values={{ step: 'columns', ...(kept && { kept, keptName }) }} />
        <Field
          name="file"
          type="file"
          label="File"
          hint={
            kept
              ? `${keptName} is used unless you choose another.`
              : 'An Excel workbook, CSV, a Markdown table, JSON or YAML, of up to 64 MiB.'
          }
        />
        <Field
          name="encoding"
          label="Encoding"
          optional
          hint="Such as windows-1250, for text that is not Unicode."
        />
      </Form>
    </>
  )
  return { title: 'Import a list', body }
}

/** A field at fault does not hide the columns: the file is then looked at without what was typed. */
function optionsOrErrors(values: Values): [ImportOptions, errors: Values] {
  try {
    return [optionsFrom(values), {}]
  } catch (error) {
    if (!(error instanceof RegistryError)) throw error
    const errors = errorsOf(error)
    const sound = Object.entries(values).filter(
      ([name]) => !(name in errors) && name !== 'confirmed',
    )
    return [optionsFrom(Object.fromEntries(sound)), errors]
  }
}

/** Every step reads the file afresh. Only the last, with a reason, is not a dry run. */
async function importStep(
  services: Services,
  { admin }: FastifyRequest,
  given: Values,
): Promise<Page> {
  const { registry, send, settle } = services
  const wantsColumns = given.step === 'columns' || isOtherList(given)
  const lacksReason = given.confirmed === 'yes' && !wantsColumns && !given.reason?.trim()
  const values = wantsColumns || lacksReason ? { ...given, confirmed: '' } : given
  const [options, errors] = optionsOrErrors(values)
  const state = {
    values,
    errors: lacksReason ? { ...errors, reason: 'reason is required' } : errors,
  }
  const status = Object.keys(state.errors).length > 0 ? 400 : 200
  try {
    const report = await importFile(await keptFile(values), {
      registry,
      send,
      settle,
      admin,
      options,
    })
    const isMapping = wantsColumns || Object.keys(errors).some((name) => name !== 'reason')
    if (!isMapping || !report.outline || report.kind === 'history')
      return { ...reportPage(report, state), status }
    return { ...mappingPage(state, report.outline, [], await knownCredentials(services)), status }
  } catch (error) {
    if (!(error instanceof RefusedFile)) throw error
    const { outline } = error
    const isUnderstood =
      outline.kind !== undefined || outline.columns.length > 0 || outline.choice !== undefined
    if (!isUnderstood) return { ...uploadPage(state, error.errors), status: 400 }
    // Until staff have been asked, there is nothing for them to correct.
    const shown = wantsColumns ? [] : error.errors
    return {
      ...mappingPage(state, outline, shown, await knownCredentials(services)),
      status: wantsColumns ? status : 400,
    }
  }
}

export function transferPages(routes: ConsoleRoutes, services: Services): void {
  routes.app.addContentTypeParser('multipart/form-data', { parseAs: 'buffer' }, readMultipart)
  routes.app.get('/export', { config: { role: 'reader' } }, (request, reply) =>
    sendExport(reply, services, parseFields(exportQuery, request.query).as),
  )
  routes.form('/import', 'editor', {
    options: { bodyLimit: MAX_IMPORT_BYTES * 1.5 },
    page: async (_request, state = blank()) => uploadPage(state),
    submit: (request, values) => importStep(services, request, values),
  })
}
