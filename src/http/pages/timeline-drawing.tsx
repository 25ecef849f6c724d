import type { VNode } from 'preact'
import { DAY, type Instant } from '../../rules/instants.js'
import type { Stretch } from '../../rules/timeline.js'
import { covers } from '../../rules/withdrawals.js'
import { Badge, day, STATUS_LABELS, when } from './parts.js'

/** Percent of the width that even a stretch of one second is given. */
const SMALLEST = 2.5

/** Each stretch as a bar, in proportion to its length, with the same in words below. */
export function TimelineDrawing({ stretches, now }: { stretches: Stretch[]; now: Instant }): VNode {
  const start = Math.min(now, stretches[0]?.from ?? now)
  const lastTurn = Math.max(now, stretches.at(-1)?.from ?? now)
  const end = lastTurn + Math.max((lastTurn - start) / 7, DAY / 24)
  const turns = [...new Set([start, now, ...stretches.map((each) => each.from), end])].sort(
    (a, b) => a - b,
  )
  const floor = Math.min(SMALLEST, 50 / turns.length)
  const scale = (100 - floor * (turns.length - 1)) / (end - start)
  const x = (at: Instant): number =>
    at > end ? 100 : turns.indexOf(at) * floor + (at - start) * scale
  const percent = (value: number): string => `${value.toFixed(2)}%`
  const anchor = x(now) < 8 ? 'start' : 'middle'

  return (
    <figure class="timeline">
      <svg role="img" aria-label="Timeline of the periods listed below" width="100%" height="68">
        <rect class="track" x="0" y="22" width="100%" height="24" />
        {stretches.map(({ status, from, until }) => (
          <rect
            class={status}
            x={percent(x(from))}
            y="22"
            width={percent(x(until) - x(from))}
            height="24"
          >
            <title>{`${STATUS_LABELS[status]} from ${when(from)}`}</title>
          </rect>
        ))}
        <line x1={percent(x(now))} x2={percent(x(now))} y1="16" y2="50" />
        <text x={percent(x(now))} y="12" text-anchor={anchor}>
          Now
        </text>
        <text x="0" y="64">
          {day(start)}
        </text>
        <text x="100%" y="64" text-anchor="end">
          onwards
        </text>
      </svg>
      <ol>
        {stretches.map((stretch) => (
          <li class={covers(stretch, now) ? 'present' : undefined}>
            <Badge status={stretch.status} />
            <span>
              from {when(stretch.from)}
              {stretch.until < Infinity && ` until ${when(stretch.until)}`}
            </span>
          </li>
        ))}
      </ol>
    </figure>
  )
}
