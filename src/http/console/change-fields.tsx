import type { VNode } from 'preact'
import type { Instant } from '../../rules/instants.js'
import { Field } from '../pages/forms.js'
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

export function ChangeFields(): VNode {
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

export function from(at: Instant | null | undefined): string {
  return typeof at === 'number' ? `From ${when(at)}` : 'From now on'
}

export function until(at: Instant | null | undefined): string {
  return typeof at === 'number' ? `until ${when(at)}` : 'with no end date'
}
