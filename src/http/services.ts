import type { Sessions } from '../access/sessions.js'
import type { SignOn } from '../access/sign-on.js'
import type { Tokens } from '../access/tokens.js'
import type { Identity } from '../agent/identity.js'
import type { Inbox } from '../agent/inbox.js'
import type { Rotation } from '../agent/rotation.js'
import type { Verifiers } from '../agent/verifiers.js'
import type { Framework } from '../governance/framework.js'
import type { Publications } from '../governance/publications.js'
import type { Send } from '../network/outbound.js'
import type { Applications } from '../registry/applications.js'
import type { Registry } from '../registry/registry.js'
import type { Vault } from '../storage/vault.js'
import type { PublicLog } from '../transparency/public-log.js'
import type { Webhooks } from '../webhooks/webhooks.js'
import type { Metrics } from './metrics.js'
import type { SignIn } from './sign-in.js'
import type { WebSettings } from './web-server.js'

/** All that the routes and pages call. `server.ts` makes each. */
export interface Services extends WebSettings {
  /** Who runs this registry. */
  name: string
  registry: Registry
  identity: Identity
  framework: Framework
  publications: Publications
  publicLog: PublicLog
  inbox: Inbox
  verifiers: Verifiers
  rotation: Rotation
  tokens: Tokens
  sessions: Sessions
  signOn: SignOn | undefined
  signIn: SignIn
  webhooks: Webhooks
  applications: Applications
  vault: Vault
  metrics: Metrics
  send: Send
  /** Brings about the effects of a history that has been imported. */
  settle(): Promise<void>
}
