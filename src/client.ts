import { randomBytes } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import { startAgent } from './agent/agent.js'
import { builtinWallet } from './agent/wallet.js'
import { ANYWHERE } from './network/address-rule.js'
import { OutboundClient } from './network/outbound-client.js'
import { Started } from './runtime/lifecycle.js'
import { openDatabase } from './storage/open.js'
import { IN_MEMORY } from './storage/sqlite.js'
import { Vault } from './storage/vault.js'
import type { QueryOptions, TrustAnswer, TrustQuestion } from './trust-input/answer.js'
import { TrustInputModule } from './trust-input/credo/module.js'
import { TrustInputApi } from './trust-input/credo/requestor.js'
import { TrustInputError } from './trust-input/errors.js'

export type {
  QueryOptions,
  Receipt,
  ReceiptCheck,
  Status,
  TrustAnswer,
  TrustInputErrorCode,
  TrustQuestion,
  TrustResult,
} from './trust-input/index.js'
export { ProblemReportError, TrustInputError, verifyReceipt } from './trust-input/index.js'

export interface RegistryClient {
  query(questions: TrustQuestion | TrustQuestion[], options?: QueryOptions): Promise<TrustAnswer>
  list(pattern: TrustQuestion, options?: QueryOptions): Promise<TrustAnswer>
  checkPresentation(presentation: unknown, options?: QueryOptions): Promise<TrustAnswer>
  close(): Promise<void>
}

export interface ConnectOptions {
  /** The name the registry's operator sees. */
  label?: string | undefined
  /** For connecting, and for each query that sets none. 10,000 by default. */
  timeoutMs?: number | undefined
}

/** Connects to a registry with an agent of its own, which lives in memory and opens no port. */
export function connect(
  invitationUrl: string,
  options: ConnectOptions = {},
): Promise<RegistryClient> {
  return Started.during(async (started) => {
    const { timeoutMs } = options
    const database = await openDatabase(IN_MEMORY)
    started.add(() => database.close())
    // The caller chose this registry, which may well be on a private network. Each query has its
    // own time limit, and the largest response is 10,000 items of two long identifiers.
    const limits = { timeoutMs: 600_000, maxReplyBytes: 64 * 1024 * 1024 }
    const outbound = new OutboundClient({ allowed: ANYWHERE, ...limits })
    const agent = await startAgent({
      wallet: builtinWallet(database, new Vault(randomBytes(32))),
      outbound,
      endpoints: [],
      modules: { trustInput: new TrustInputModule() },
      // A reply that cannot be used shows as the query's own error or time-out.
      onFailure: () => {},
    })
    started.add(agent.stop)
    started.add(() => outbound.close())

    const api = agent.context.resolve(TrustInputApi)
    const id = await api.connect(invitationUrl, options)
    // Hanging up lets the registry forget keys that die with this process. It is only a courtesy.
    started.add(() => {
      const hungUp = agent.didcomm.connections.hangup({ connectionId: id }).catch(() => {})
      return Promise.race([hungUp, setTimeout(1000, undefined, { ref: false })])
    })
    let isClosed = false
    const ask =
      <Asked>(call: (id: string, asked: Asked, own: QueryOptions) => Promise<TrustAnswer>) =>
      async (asked: Asked, own?: QueryOptions): Promise<TrustAnswer> => {
        if (isClosed)
          throw new TrustInputError('unreachable', 'this client is closed; connect again')
        return call.call(api, id, asked, { timeoutMs, ...own })
      }
    return {
      query: ask(api.query),
      list: ask(api.list),
      checkPresentation: ask(api.checkPresentation),
      close() {
        isClosed = true
        return started.stop()
      },
    }
  })
}
