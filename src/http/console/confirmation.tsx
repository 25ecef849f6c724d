import type { ComponentChildren, VNode } from 'preact'
import { RegistryError } from '../../rules/errors.js'
import { blank, Form, Hidden, type Values } from '../pages/forms.js'
import { Link, sentence } from '../pages/site.js'

/** What a change will do, and how to make it so. */
export interface Plan {
  effect: ComponentChildren
  details?: ComponentChildren
  /** What the confirmation itself asks. */
  fields?: ComponentChildren
  /** There is nothing to confirm. */
  isPlain?: boolean
  /** The page shown afterwards, if not the one that Cancel leads to. */
  next?: string
  make(): Promise<unknown>
}

/** A change that is typed into a form, spelled out, and only then made. */
export interface Decision {
  title: string
  /** Where Cancel leads. */
  back: string
  intro?: ComponentChildren
  /** Without fields, the first page is already the confirmation. */
  fields?: ComponentChildren
  values?: Values
  /** It is about several things, and none was ticked. */
  isEmpty?: boolean
  /** The button of the form, if not Continue. */
  submit?: string
  verb: string
  danger?: boolean
  /** Checks the form. */
  plan(values: Values): Plan | Promise<Plan>
}

/** The change was not made, and its confirmation is to be shown again. */
export class ConfirmAgain extends RegistryError {
  constructor(message: string) {
    super('conflict', 'confirm-again', message)
  }
}

const ANSWERS = /^(csrf|confirmed|seen|acknowledged|also-.*)$/

export function Confirmation(props: {
  decision: Decision
  plan: Plan
  values: Values
  complaint?: string | undefined
}): VNode {
  const { decision, plan, values, complaint } = props
  const typed = Object.entries(values).filter(([name]) => !ANSWERS.test(name))
  return (
    <>
      {complaint && (
        <p class="notice problem" role="alert">
          {sentence(complaint)}
        </p>
      )}
      <div class={`notice ${decision.danger ? 'warning' : ''}`}>
        <p>{plan.effect}</p>
      </div>
      {plan.details}
      {values.reason && (
        <p>
          Reason: <q>{values.reason}</q>
        </p>
      )}
      <Form state={blank()} submit={decision.verb} danger={decision.danger}>
        <Hidden values={{ ...Object.fromEntries(typed), confirmed: 'yes' }} />
        {plan.fields}
      </Form>
      <p>
        <Link to={decision.back}>Cancel</Link>
      </p>
    </>
  )
}
