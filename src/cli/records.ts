import type { Command } from 'commander'
import { z } from 'zod'
import { isObject, type JsonObject, valueAt } from '../rules/json.js'
import { AdminClient } from './admin-client.js'
import { say, sayJson, sayTable, warn } from './terminal.js'

// What the commands that only pass on a call to the admin API have in common.

export type Flags = Record<string, string | undefined>

export const anyRecord = z.looseObject({})

export function step(id: string): string {
  return encodeURIComponent(id)
}

function cellOf(record: JsonObject, path: string): string {
  const value = valueAt(record, path)
  return value === null || value === undefined
    ? '-'
    : typeof value === 'object'
      ? JSON.stringify(value)
      : String(value)
}

/** Prints these members of each record, or with `--json` all of them. */
export function sayRecords(records: JsonObject[], members: string[], command: Command): void {
  if (command.opts().json) return sayJson(records)
  if (records.length === 0) return say('None.')
  const headings = members.map((name) =>
    name.replace(/.*\./, '').replace(/[A-Z]/g, ' $&').toUpperCase(),
  )
  sayTable(
    headings,
    records.map((record) => members.map((name) => cellOf(record, name))),
  )
}

export async function list(
  command: Command,
  path: string,
  members: string[],
  filter: Flags = {},
): Promise<void> {
  sayRecords(await new AdminClient(command).all(path, filter, anyRecord), members, command)
}

/** Makes the call, and prints the record that comes back, a member to a line. */
export async function call(
  command: Command,
  method: string,
  path: string,
  body?: object,
): Promise<void> {
  const reply = await new AdminClient(command).send(method, path, body)
  if (command.opts().json) return sayJson(reply ?? {})
  if (!isObject(reply)) return say('Done.')
  const { warnings = [], ...record } = reply
  for (const each of [warnings].flat().filter(isObject)) warn(`warning: ${each.message}`)
  sayRecord(record)
}

export function sayRecord(record: JsonObject): void {
  const width = Math.max(...Object.keys(record).map((name) => name.length))
  say(...Object.keys(record).map((name) => `${name.padEnd(width)}  ${cellOf(record, name)}`))
}
