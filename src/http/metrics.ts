import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import { readHead } from '../registry/history/events.js'
import type { TrustSource } from '../rules/questions.js'
import type { Db } from '../storage/database.js'
import type { DiskSpace } from '../storage/disk-space.js'
import type { Respond } from '../trust-input/responder.js'
import { RESPONSE } from '../trust-input/wire.js'
import type { App } from './web-server.js'

/** Prometheus metrics. No label holds anything that a client chose. */
export class Metrics {
  private readonly all = new Registry()
  readonly contentType = this.all.contentType
  private readonly queries = this.counter('queries_total', 'DIDComm queries', ['path', 'reply'])
  private readonly answers = this.counter('answers_total', 'Items answered over DIDComm', [
    'status',
  ])
  private readonly events = this.gauge('history_events', 'Events in the history')
  private readonly deliveries = this.gauge('webhook_deliveries', 'Deliveries not made', ['state'])
  private readonly disabled = this.gauge('webhooks_disabled', 'Webhooks that answered 410')
  private readonly writable = this.gauge('writable', '1 if a change could be recorded')
  private readonly diskLow = this.gauge('disk_low', '1 if the data folder is nearly full')
  private readonly memory = this.gauge('resident_memory_bytes', 'Memory this process holds')
  private readonly durations = new Histogram({
    ...this.named('http_request_duration_seconds', 'Time to answer an HTTP request'),
    labelNames: ['route', 'status'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10],
  })

  countQueries(path: 'fast' | 'credo', respond: Respond): Respond {
    return async (threadId, query, client) => {
      const reply = await respond(threadId, query, client)
      this.queries.inc({ path, reply: reply.type === RESPONSE ? 'response' : 'problem-report' })
      return reply
    }
  }

  countAnswers(source: TrustSource): TrustSource {
    return {
      find: async (questions, now, client) => {
        const findings = await source.find(questions, now, client)
        const counts = new Map<string, number>()
        for (const found of findings)
          for (const { status } of found) counts.set(status, (counts.get(status) ?? 0) + 1)
        for (const [status, count] of counts) this.answers.inc({ status }, count)
        return findings
      },
    }
  }

  timeRequests(app: App): void {
    app.addHook('onResponse', (request, reply, done) => {
      const labels = { route: request.routeOptions.url ?? 'none', status: reply.statusCode }
      this.durations.observe(labels, reply.elapsedTime / 1000)
      done()
    })
  }

  async text(db: Db, disk: DiskSpace): Promise<string> {
    this.writable.set(Number(await disk.isWritable()))
    this.diskLow.set(Number(disk.isLow()))
    this.memory.set(process.memoryUsage.rss())
    this.events.set((await readHead(db)).seq)
    for (const state of ['pending', 'failed'] as const) {
      const query = db
        .selectFrom('deliveries')
        .select((row) => row.fn.countAll<number>().as('count'))
      const { count } = await query.where('state', '=', state).executeTakeFirstOrThrow()
      this.deliveries.set({ state }, count)
    }
    const disabled = db.selectFrom('webhooks').select('id').where('disabled_at', 'is not', null)
    this.disabled.set((await disabled.execute()).length)
    return this.all.metrics()
  }

  private named(name: string, help: string): { name: string; help: string; registers: Registry[] } {
    return { name: `trust_registry_${name}`, help, registers: [this.all] }
  }

  private counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ ...this.named(name, help), labelNames })
  }

  private gauge(name: string, help: string, labelNames: string[] = []): Gauge {
    return new Gauge({ ...this.named(name, help), labelNames })
  }
}
