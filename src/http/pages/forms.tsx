import type { FastifyReply, FastifyRequest, RouteShorthandOptions } from 'fastify'
import { type ComponentChildren, createContext, h, type VNode } from 'preact'
import { useContext } from 'preact/hooks'
import type { z } from 'zod'
import { complaintsOf, RegistryError } from '../../rules/errors.js'
import { isObject } from '../../rules/json.js'
import { problemOf } from '../problems.js'
import type { App } from '../web-server.js'
import { inWords, type Page, type Site, SiteContext, sentence, show } from './site.js'

export type Values = Record<string, string>

/** What was typed, and what is wrong with it. The error under `''` is about no one field. */
export interface FormState {
  values: Values
  errors: Values
}

const FormContext = createContext<FormState>({ values: {}, errors: {} })

class FormRefusal extends RegistryError {
  constructor(readonly errors: Values) {
    super('invalid', 'invalid-field', Object.values(errors)[0] ?? 'the form is not valid')
  }
}

export function valuesOf(source: unknown): Values {
  const entries = Object.entries(isObject(source) ? source : {})
  return Object.fromEntries(
    entries.flatMap(([name, value]) => (typeof value === 'string' ? [[name, value]] : [])),
  )
}

/** Reads a form's fields, an empty one as absent, and reports every field at fault. */
export function parseForm<Schema extends z.ZodObject>(
  schema: Schema,
  values: Record<string, unknown>,
  /** Those found already, each under the field that it is to be shown by. */
  found: Values = {},
): z.output<Schema> {
  const given = Object.entries(values).filter(
    ([name, value]) =>
      Object.hasOwn(schema.shape, name) && (typeof value !== 'string' || value.trim()),
  )
  const input = Object.fromEntries(given)
  const parsed = schema.safeParse(input)
  if (parsed.success && Object.keys(found).length === 0) return parsed.data
  const errors = { ...found }
  for (const [path, complaint] of complaintsOf(schema, input)) {
    const field = path.replace(/\[.*/, '')
    errors[field] ??= `${field} ${complaint}`
  }
  throw new FormRefusal(errors)
}

export function errorsOf(error: RegistryError): Values {
  return error instanceof FormRefusal ? error.errors : { [error.field ?? '']: error.message }
}

interface FormProps {
  state: FormState
  submit: string
  action?: string
  method?: 'get' | 'post'
  class?: string
  danger?: boolean
  multipart?: boolean
  /** Buttons beside the main one. */
  other?: ComponentChildren
  children?: ComponentChildren
}

export function Form({
  state,
  submit,
  action,
  method = 'post',
  children,
  ...rest
}: FormProps): VNode {
  const { base, csrf } = useContext(SiteContext)
  const { errors } = state
  const count = Object.keys(errors).length
  return (
    <form
      method={method}
      action={action === undefined ? undefined : base + action}
      class={rest.class}
      enctype={rest.multipart ? 'multipart/form-data' : undefined}
      novalidate
    >
      {count > 0 && (
        <p class="notice problem" role="alert">
          {sentence(
            inWords(
              errors[''] ?? `please correct the ${count > 1 ? 'fields' : 'field'} marked below`,
            ),
          )}
        </p>
      )}
      {method === 'post' && csrf && <input type="hidden" name="csrf" value={csrf} />}
      <FormContext.Provider value={state}>{children}</FormContext.Provider>
      <button type="submit" class={rest.danger ? 'danger' : undefined}>
        {submit}
      </button>
      {rest.other}
    </form>
  )
}

interface FieldProps {
  name: string
  label: string
  hint?: ComponentChildren
  optional?: boolean
  type?: 'text' | 'date' | 'email' | 'url' | 'search' | 'password' | 'file' | 'checkbox' | 'lines'
  options?: readonly (readonly [value: string, label: string])[]
}

export function Field({ name, label, hint, optional, type = 'text', options }: FieldProps): VNode {
  const { values, errors } = useContext(FormContext)
  const [value, error, id] = [values[name] ?? '', errors[name], `field-${name}`]
  const control = {
    id,
    name,
    'aria-invalid': error ? true : undefined,
    'aria-describedby':
      [hint && `${id}-hint`, error && `${id}-error`].filter(Boolean).join(' ') || undefined,
    autofocus: error !== undefined,
  }
  const input = (): ComponentChildren => {
    if (type === 'lines') return <textarea {...control} rows={3} value={value} />
    if (type === 'checkbox')
      return <input {...control} type="checkbox" value="yes" checked={value === 'yes'} />
    if (options) {
      return (
        <select {...control}>
          {options.map(([each, text]) => (
            <option value={each} selected={each === value}>
              {text}
            </option>
          ))}
        </select>
      )
    }
    const kept = type === 'password' || type === 'file' ? undefined : value
    return h('input', { ...control, type, value: kept, spellcheck: false, autocapitalize: 'none' })
  }
  return (
    <div class={`field ${type}`}>
      <label for={id}>
        {label}
        {optional && <span class="quiet"> (optional)</span>}
      </label>
      {hint && (
        <p class="hint" id={`${id}-hint`}>
          {hint}
        </p>
      )}
      {error && (
        <p class="error" id={`${id}-error`}>
          {sentence(
            inWords(
              error.startsWith(`${name} `) && type !== 'checkbox'
                ? label + error.slice(name.length)
                : error,
            ),
          )}
        </p>
      )}
      {input()}
    </div>
  )
}

export function Hidden({ values }: { values: Values }): VNode {
  return (
    <>
      {Object.entries(values).map(([name, value]) => (
        <input type="hidden" name={name} value={value} />
      ))}
    </>
  )
}

export interface FormRoute {
  options?: RouteShorthandOptions
  site(request: FastifyRequest): Site
  /** The page with the form. `state` is undefined until something has been submitted. */
  page(request: FastifyRequest, state: FormState | undefined): Promise<Page>
  /** Returns a path to go on to, or a page to show. */
  submit(request: FastifyRequest, values: Values, reply: FastifyReply): Promise<string | Page>
}

export function blank(values: Values = {}): FormState {
  return { values, errors: {} }
}

export function param(request: FastifyRequest, name: string): string {
  return valuesOf(request.params)[name] ?? ''
}

/** A page and its submission. A refusal shows the page again, with what was typed. */
export function formRoute(
  app: App,
  url: string,
  { options = {}, site, page, submit }: FormRoute,
): void {
  app.get(url, options, async (request, reply) =>
    show(reply, site(request), await page(request, undefined)),
  )
  app.post(url, options, async (request, reply) => {
    const values = valuesOf(request.body)
    try {
      const next = await submit(request, values, reply)
      if (typeof next === 'string') return reply.redirect(site(request).base + next, 303)
      return show(reply, site(request), next)
    } catch (error) {
      if (!(error instanceof RegistryError)) throw error
      const { status, retryAfter } = problemOf(error)
      if (retryAfter !== undefined) reply.header('retry-after', retryAfter)
      return show(reply, site(request), {
        ...(await page(request, { values, errors: errorsOf(error) })),
        status,
      })
    }
  })
}
