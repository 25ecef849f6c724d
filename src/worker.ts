import type { Job, Task } from './registry/tasks.js'
import { serveJobs } from './runtime/threads.js'
import { openDatabase } from './storage/open.js'

// What a worker thread runs. It loads only the code of the tasks that it is given.

const TASKS: Record<Job['name'], () => Promise<Task<never, unknown, never>>> = {
  import: async () => (await import('./transfer/import.js')).importTask,
  export: async () => (await import('./transfer/export.js')).exportTask,
  draft: async () => (await import('./governance/draft.js')).draftTask,
  restrictions: async () => (await import('./governance/restrictions.js')).restrictionsTask,
  wildcards: async () => (await import('./registry/wildcards.js')).wildcardsTask,
  search: async () => (await import('./registry/directory.js')).searchTask,
  overview: async () => (await import('./registry/overview.js')).overviewTask,
  authorizations: async () => (await import('./registry/lists.js')).authorizationsTask,
  credentials: async () => (await import('./registry/lists.js')).credentialsTask,
  events: async () => (await import('./registry/audit-log.js')).eventsTask,
  log: async () => (await import('./transparency/bundles.js')).bundlesTask,
}

export default serveJobs<Job>(async ({ name, location, input }, host) => {
  const task = await TASKS[name]()
  const database = await openDatabase(location, { readonly: name !== 'import', isWorker: true })
  try {
    return await task.run(database, input as never, host as never)
  } finally {
    await database.close()
  }
})
