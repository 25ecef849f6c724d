export type TrustInputErrorCode =
  /** The question or presentation cannot be asked about. Nothing was sent. */
  | 'invalid-question'
  | 'unreachable'
  | 'timeout'
  /** Whoever answered did not prove the key of the registry that was meant. */
  | 'wrong-registry'
  /** The registry sent a problem report. */
  | 'problem-report'
  /** The response does not answer what was asked. */
  | 'invalid-response'
  | 'invalid-receipt'
  /** A mirror has had no word from the registry for `maxAgeMs`. */
  | 'stale'
  /** The log was altered, shortened or forked. */
  | 'inconsistent-log'
  /** The log has an entry that this release does not understand. */
  | 'unsupported-entry'

/** No decision was reached. Treat it as "not valid". */
export class TrustInputError extends Error {
  override readonly name: string = 'TrustInputError'

  constructor(
    readonly code: TrustInputErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options)
  }
}

export class ProblemReportError extends TrustInputError {
  override readonly name: string = 'ProblemReportError'

  constructor(
    /** The report's own code, such as `too-many-items`. */
    readonly problemCode: string,
    explanation: string,
    readonly field: string | undefined,
  ) {
    super('problem-report', `the registry reported ${problemCode}: ${explanation}`)
  }
}
