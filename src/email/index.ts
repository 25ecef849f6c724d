export type { Acceptance, Refusal, RefusalReason } from './outcomes.js'
export { type EmailCheck, verifyEmail } from './verifier.js'
