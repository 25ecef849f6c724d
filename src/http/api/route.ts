import { z } from 'zod'
import type { Page } from '../../rules/model.js'
import type { Role } from '../../rules/roles.js'
import { problemSchema } from '../problems.js'

export const byId = z.object({ id: z.string() })
export const noContent = { 204: z.undefined().describe('Done') }

export function listOf<Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ items: z.ZodArray<Item>; nextCursor: z.ZodNullable<z.ZodString> }> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() })
}

/** Without what only the console shows. */
export function asList<Item>({ items, nextCursor }: Page<Item>): Page<Item> {
  return { items, nextCursor }
}

/** The options of a route behind a token: what it takes and gives. */
export function tokenRoute<Schema extends { response: object }>(
  tag: string,
  summary: string,
  schema: Schema,
): { schema: Schema } {
  const response = { ...schema.response, default: problemSchema.describe('A problem') }
  return { schema: { ...schema, response, tags: [tag], summary, security: [{ token: [] }] } }
}

/** The same for an admin route, with who may call it. */
export function route<Schema extends { response: object }>(
  role: Role,
  tag: string,
  summary: string,
  schema: Schema,
): { config: { role: Role }; schema: Schema } {
  const access = { description: `Needs the ${role} role.`, 'x-role': role }
  return { config: { role }, ...tokenRoute(tag, summary, { ...schema, ...access }) }
}
