import { TOKEN } from './registry.js'

const FORM = { 'content-type': 'application/x-www-form-urlencoded' }

export const postForm = (registry, path, fields, headers) =>
  registry.call('POST', path, String(new URLSearchParams(fields)), { ...FORM, ...headers })

const unescaped = (html) =>
  html.replaceAll('&quot;', '"').replaceAll('&lt;', '<').replaceAll('&amp;', '&')

function pageOf(reply) {
  const main = /<main.*<\/main>/s.exec(reply.text)?.[0] ?? ''
  const hidden = [...main.matchAll(/<input type="hidden" name="([^"]*)"(?: value="([^"]*)")?/g)]
  return {
    status: reply.status,
    words: unescaped(main.replace(/<[^>]*>/g, ' ')).replace(/\s+/g, ' '),
    hidden: Object.fromEntries(hidden.map(([, name, value = '']) => [name, unescaped(value)])),
  }
}

/** The console as a browser without scripts would use it. */
export async function signedIn(registry, token = TOKEN) {
  const { headers } = await postForm(registry, '/admin/sign-in', { token })
  const session = { cookie: headers.get('set-cookie').split(';')[0] }
  const open = async (path) => pageOf(await registry.get(`/admin${path}`, session))
  /** Submits a page's form, and returns the next page with a function that submits that in turn. */
  async function send(path, { hidden }, typed) {
    const page = pageOf(await postForm(registry, `/admin${path}`, { ...hidden, ...typed }, session))
    return { ...page, confirm: (more) => send(path, page, more) }
  }
  const fill = async (path, fields) =>
    send(path, await open(path), { reason: 'Decided', ...fields })
  const tick = async (list, action, boxes) => send(action, await open(list), boxes)
  return { open, fill, tick }
}

/** Applies to be listed, and returns the application's id. */
export async function applyAs(registry, did, credential) {
  if (!(await registry.must('GET', '/applications/settings')).open)
    await registry.must('PUT', '/applications/settings', { open: true })
  const form = { did, name: 'Applicant', email: 'a@example.org', duties: 'yes', ...credential }
  const { status, text } = await postForm(registry, '/apply', form)
  if (status !== 303) throw new Error(text)
  return (await registry.must('GET', '/applications?limit=1')).items[0].id
}
