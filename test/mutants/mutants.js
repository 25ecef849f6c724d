// Each takes one rule out of the source: its file, its text, and what stands there instead.
export const MUTANTS = {
  'the guard': [
    'registry/history/transaction.ts',
    'await this.guard.admit(event)',
    "if (this.guard.origin === 'editor') await this.guard.admit(event)",
  ],
  "an issuer's withdrawal covers its grants": [
    'rules/withdrawals.ts',
    "inherit(issuerChanges, 'issuer')",
    '',
  ],
  "a schema's withdrawal covers its definitions": [
    'rules/withdrawals.ts',
    "inherit(other.changes, 'schema')",
    '{}',
  ],
  'a reinstatement lifts only what is in force': [
    'rules/withdrawals.ts',
    'each.seq < seq && covers(each, at)',
    'each.seq < seq',
  ],
  'a direct grant passes only what is in force': [
    'rules/withdrawals.ts',
    'covers(each, despite)',
    'true',
  ],
  'a withdrawal that could matter later is recorded': [
    'rules/withdrawals.ts',
    'at > now ? from === at : from <= at',
    'from <= at',
  ],
  'revoked in any format wins': [
    'rules/decision.ts',
    "best?.stretch.status === 'revoked'",
    'false',
  ],
  'names of one format are equal': ['rules/formats.ts', 'KEYS.get(name) ?? name', 'name'],
  'leading zeros make no other definition': [
    'rules/identifiers.ts',
    "tail.replace(/^0+(?=\\d+:)/, '')",
    'tail',
  ],
  'an issuer whose every grant is revoked is revoked': [
    'rules/obstacles.ts',
    'standing === 0',
    'false',
  ],
  'a revoked credential does not come back in another format': [
    'rules/obstacles.ts',
    "isSameCredential(grant, wanted) && withdrawal.status === 'revoked'",
    'false',
  ],
  'an import does not put an end back': [
    'rules/editor-decisions.ts',
    'isBroughtForward && wanted > chosen',
    'false',
  ],
  'an import does not bring back a voided grant': [
    'rules/editor-decisions.ts',
    'return wasVoided',
    'return false',
  ],
  'an import does not bring back an alias': [
    'registry/history/guard.ts',
    'if (!former) return',
    'if (true) return',
  ],
  'an import does not reinstate': [
    'registry/history/guard.ts',
    'if (!lifted) return',
    'if (true) return',
  ],
  'near twins are noticed': ['rules/near-twins.ts', 'QUALIFIED_INDY.exec(key)?.[1] ?? key', 'key'],
  'a withdrawn issuer loses its role': [
    'governance/trusted.ts',
    '!statuses.some(isWithdrawn)',
    'true',
  ],
}

/** A Vite plugin that applies the mutant that `MUTANT` names, if any. */
export function mutation() {
  const [file, text, replacement] = MUTANTS[process.env.MUTANT] ?? []
  return {
    name: 'mutation',
    enforce: 'pre',
    transform: (code, id) =>
      file && id.endsWith(`/src/${file}`) ? code.replace(text, replacement) : null,
  }
}
