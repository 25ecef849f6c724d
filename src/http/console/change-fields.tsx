import type { VNode } from 'preact'
import { changeInput, type RenewalInput, reasonField, renewalInput } from '../../registry/inputs.js'
import type { Instant } from '../../rules/instants.js'
import type { Subject } from '../../rules/model.js'
import { presentOf, termOf } from '../../rules/timeline.js'
import { inForce, isOpen } from '../../rules/withdrawals.js'
import { Field, parseForm, type Values } from '../pages/forms.js'
import { when } from '../pages/parts.js'

export function EndField(): VNode {
  return (
    <Field
      name="validUntil"
      type="date"
      label="Valid until"
      optional
      hint="It expires at the start of that day, in UTC. Leave empty for no end."
    />
  )
}

export function ReasonField(): VNode {
  return (
    <Field
      name="reason"
      type="lines"
      label="Reason"
      hint="Kept in the audit log. The public does not see it."
    />
  )
}

function ChangeFields(): VNode {
  return (
    <>
      <Field
        name="effectiveAt"
        type="date"
        label="With effect from"
        optional
        hint="The start of that day, in UTC, past or future. Leave empty for now."
      />
      <ReasonField />
    </>
  )
}

export const changeForm = changeInput.extend({ reason: reasonField })

function RenewalFields(): VNode {
  return (
    <>
      <Field
        name="validUntil"
        type="date"
        label="New end"
        hint="It expires at the start of that day, in UTC."
      />
      <Field name="noEnd" type="checkbox" label="Or: no end" />
      <ReasonField />
    </>
  )
}

/** A date left empty is an oversight, and never means "no end". */
export function renewalFrom(values: Values): RenewalInput & { reason: string } {
  const [hasDate, hasNoEnd] = [Boolean(values.validUntil?.trim()), values.noEnd === 'yes']
  const errors: Values =
    hasDate === hasNoEnd
      ? { validUntil: `give a date or tick "no end"${hasDate ? ', but not both' : ''}` }
      : {}
  return parseForm(
    renewalInput.extend({ reason: reasonField }),
    { ...values, ...(!hasDate && { validUntil: null }) },
    errors,
  )
}

export const LABELS = {
  revoke: 'Revoke',
  terminate: 'Terminate',
  reinstate: 'Reinstate',
  renew: 'Renew',
  void: 'Void',
}
export const MEANINGS = {
  revoke: 'Revoke when you, the authority, withdraw your trust.',
  terminate: 'Terminate when the issuer withdraws of its own accord.',
  reinstate:
    'Reinstating lifts a revocation or termination, or calls off one that is still to come.',
  renew: 'Renewing sets a new end. A lapse before today stays on record.',
  void: 'Void what was entered in error. It will be as if it had never been listed, and can be entered again. The audit log keeps it.',
}
export const FIELDS = {
  revoke: <ChangeFields />,
  terminate: <ChangeFields />,
  reinstate: <ChangeFields />,
  renew: <RenewalFields />,
  void: <ReasonField />,
}
export const DANGERS = ['revoke', 'terminate', 'void']

/** The verbs that make sense for it now, but for `void`. */
export function verbsOpenTo(subject: Subject, now: Instant): (keyof typeof LABELS)[] {
  const present = presentOf(subject, now)
  const renewal = inForce(subject.withdrawals, present) ? [] : (['renew'] as const)
  const lifting = subject.withdrawals.some((each) => isOpen(each, present))
    ? (['reinstate'] as const)
    : []
  return [...renewal, ...lifting, 'terminate', 'revoke']
}

export function endOf(subject: Subject): string {
  const { until: end } = termOf(subject.changes)
  return end === null ? 'None' : when(end)
}

export function from(at: Instant | null | undefined): string {
  return typeof at === 'number' ? `From ${when(at)}` : 'From now on'
}

export function until(at: Instant | null | undefined): string {
  return typeof at === 'number' ? `until ${when(at)}` : 'with no end date'
}
