import type { Command } from 'commander'
import { z } from 'zod'
import { messageOf, RegistryError } from '../rules/errors.js'
import { isObject } from '../rules/json.js'
import { DataFolder } from '../storage/data-folder.js'
import { badSetting, baseUrl, dataDirOption, parseFlags, secret, setting } from './settings.js'

const REGISTRY = {
  name: 'registry',
  variable: 'ADMIN_TOKEN',
  tokenFile: 'admin-token',
  urlFile: 'server-url',
} as const
const EMAIL_ISSUER = {
  name: 'email issuer',
  variable: 'ISSUER_TOKEN',
  tokenFile: 'issuer-token',
  urlFile: 'issuer-url',
} as const

export function withAdminFlags(command: Command): Command {
  return command
    .addOption(setting('url', 'url', 'the registry (default: the one running on the data folder)'))
    .addOption(dataDirOption())
}

export function refusalFrom(problem: unknown, fallback: string): RegistryError {
  const { code, detail } = isObject(problem) ? problem : {}
  return new RegistryError('invalid', String(code), typeof detail === 'string' ? detail : fallback)
}

/** The command's way to the admin API. */
export class AdminClient {
  private readonly url: string
  private readonly token: string
  private readonly server: string

  constructor(command: Command) {
    const { url, dataDir } = parseFlags(
      z.object({ url: baseUrl.optional(), dataDir: z.string() }),
      command,
    )
    const { name, variable, tokenFile, urlFile } =
      command.parent?.name() === 'email-issuer' ? EMAIL_ISSUER : REGISTRY
    this.server = name
    const folder = new DataFolder(dataDir)
    const token = secret(variable) ?? folder.read(tokenFile)
    if (token === undefined) {
      throw badSetting(
        `no admin token in ${dataDir}: start the ${this.server}, give its --data-dir, or set TRUST_REGISTRY_${variable}`,
      )
    }
    this.token = token
    const found = url ?? folder.read(urlFile)
    if (found === undefined) {
      throw badSetting(
        `no ${this.server} is running on ${dataDir}: start it, or give its --data-dir or --url`,
      )
    }
    this.url = found
  }

  async fetch(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = { ...init.headers, authorization: `Bearer ${this.token}` }
    const response = await fetch(`${this.url}/api/v1${path}`, {
      ...init,
      headers,
      redirect: 'error',
    }).catch((error: Error) => {
      const message = `cannot reach the ${this.server} at ${this.url} (${messageOf(error.cause ?? error)}); is it running?`
      throw new RegistryError('unavailable', 'unreachable', message)
    })
    if (response.ok) return response
    throw refusalFrom(
      await response.json().catch(() => undefined),
      `the ${this.server} answered ${response.status}`,
    )
  }

  async get<Schema extends z.ZodType>(path: string, schema: Schema): Promise<z.output<Schema>> {
    return schema.parse(await (await this.fetch(path)).json())
  }

  /** Every page of a list. */
  async all<Item extends z.ZodType>(
    path: string,
    filter: Parameters<typeof queryString>[0],
    item: Item,
  ): Promise<z.output<Item>[]> {
    const schema = z.object({ items: z.array(item), nextCursor: z.string().nullable() })
    const items: z.output<Item>[] = []
    let cursor: string | null = null
    do {
      const page: z.output<typeof schema> = await this.get(
        path + queryString({ ...filter, limit: '1000', cursor }),
        schema,
      )
      items.push(...page.items)
      cursor = page.nextCursor
    } while (cursor !== null)
    return items
  }

  /** Undefined if the reply has no body. */
  async send(method: string, path: string, body?: object): Promise<unknown> {
    const content = body && {
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    }
    const response = await this.fetch(path, { method, ...content })
    return response.status === 204 ? undefined : response.json()
  }

  async post<Schema extends z.ZodType>(
    path: string,
    body: object,
    schema: Schema,
  ): Promise<z.output<Schema>> {
    return schema.parse(await this.send('POST', path, body))
  }
}

export function queryString(
  values: Record<string, string | string[] | boolean | null | undefined>,
): string {
  const given = Object.entries(values).flatMap(([name, value]) =>
    [value || []].flat().map((each) => [name, String(each)]),
  )
  return `?${new URLSearchParams(given)}`
}

/** Adds a group of commands that call the admin API, and returns the function that defines one. */
export function commandGroup(
  program: Command,
  name: string,
  about: string,
): (signature: string, description: string) => Command {
  const group = program.command(name).description(about)
  return (signature, description) =>
    withAdminFlags(group.command(signature).description(description)).option('--json', 'print JSON')
}
