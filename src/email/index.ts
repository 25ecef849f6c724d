export {
  type Acceptance,
  type EmailCheck,
  type Refusal,
  type RefusalReason,
  verifyEmail,
} from './verifier.js'
