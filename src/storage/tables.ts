import type { Task } from '../rules/model.js'
import type { Role } from '../rules/roles.js'
import type { Status } from '../rules/timeline.js'

// Instants are milliseconds, lists are JSON text and bytes are base64, in both databases alike.

interface GrantColumns {
  seq: number
  id: string
  changes: string
  changed_at: number
  changed_seq: number
}

export interface Tables {
  meta: { name: string; value: string }
  events: {
    seq: number
    type: string
    actor: string
    recorded_at: number
    effective_at: number
    issuer: string | null
    subject: string | null
    reason: string | null
    data: string
    hash: string
  }

  // The next six follow from `events`, and are written in the same transaction.
  issuers: {
    seq: number
    did: string
    name: string
    website: string | null
    email: string | null
    aliases: string
    search_text: string
    sort_name: string
    changes: string
    changed_at: number
    voided: string
  }
  /** `near_key` is null where it would be the key itself. */
  identifiers: { key: string; issuer_seq: number; near_key: string | null }
  /** Aliases that were removed, and the identifiers of issuers entered in error. */
  former_identifiers: { key: string; issuer_seq: number }
  authorizations: GrantColumns & {
    issuer_seq: number
    credential_id: string
    credential_key: string
    schema_id: string | null
    schema_key: string | null
    format: string
    task: Task
    withdrawals: string
  }
  recognitions: GrantColumns & {
    entity_id: string
    entity_key: string
    action: string
    resource: string
  }
  /** Timelines laid out for SQL to filter and count. No answer is read from here. */
  stretches: {
    subject_seq: number
    starts_at: number
    ends_at: number
    status: Status
    issuer_seq: number | null
    /** 1 until webhooks have been told that the clock reached `starts_at`. */
    pending: number
  }

  /** 256 entries of the public log. `last_hash` is that of the last one's event. */
  log_bundles: { number: number; root: string; last_hash: string; gzip: string }

  tokens: {
    seq: number
    id: string
    name: string
    role: Role
    digest: string
    expires_at: number | null
    revoked_at: number | null
    created_at: number
  }
  token_use: { digest: string; known_at: number; used_at: number | null }
  /** For a person who came by sign-on, `token_digest` is that of the sign-on's settings. */
  sessions: {
    digest: string
    token_digest: string
    expires_at: number
    person: string | null
    role: Role | null
  }
  webhooks: {
    seq: number
    id: string
    url: string
    sealed_secret: string
    created_at: number
    /** When its receiver answered 410. */
    disabled_at: number | null
    /** As its receiver asked, by Retry-After. */
    paused_until: number | null
  }
  deliveries: {
    seq: number
    id: string
    webhook_id: string
    payload: string
    state: 'pending' | 'delivered' | 'failed'
    /** Failures since it was queued or last replayed. */
    failures: number
    attempts: string
    due_at: number
  }
  publications: {
    number: number
    version: string
    published_at: number
    digests: string
    /** The history, settings and time up to which this version is known to be current. */
    head_seq: number
    settings: string
    stale_at: number
  }
  publication_parts: { number: number; document: string; part: number; gzip: string }
  applications: {
    seq: number
    id: string
    link_digest: string
    state: 'waiting' | 'approved' | 'rejected'
    request: string
    challenge: string
    created_at: number
    proven_at: number | null
    decided_at: number | null
    reason: string | null
  }

  // The next three are the email issuer's.
  /** Its DID's log, its AnonCreds objects and, as base64, its tails files. */
  issuer_files: { path: string; content: string }
  revocation_registries: {
    number: number
    id: string
    sealed_key: string
    size: number
    next_index: number
    /** Of its newest status list. */
    list_id: string
  }
  issued_credentials: {
    seq: number
    id: string
    issuance_id: string | null
    connection_id: string
    issued_at: number
    expires_at: number
    address_digest: string | null
    registry_id: string | null
    registry_index: number | null
    revoked_at: number | null
    published_at: number | null
    /** When its wallet is next to be told of the revocation. */
    notify_at: number | null
  }

  agent_keys: { id: string; sealed_seed: string }
  agent_records: { key: string; type: string; created_at: number; value: string; tags: string }
  agent_tags: { digest: string; record_key: string }
  connection_use: { id: string; is_used: 0 | 1; seen_at: number }
  retired_connections: { id: string; connection_id: string; retired_at: number }
}
