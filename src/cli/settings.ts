import { type Command, Option } from 'commander'
import { z } from 'zod'
import type { ProcessSettings } from '../agent/resources.js'
import { isRange } from '../network/address-rule.js'
import { line } from '../registry/inputs.js'
import { complaintsOf, messageOf, RegistryError } from '../rules/errors.js'
import { createLog } from '../runtime/log.js'
import { isPostgresUrl } from '../storage/open.js'
import { readText } from '../storage/text-files.js'

const PREFIX = 'TRUST_REGISTRY_'

export function badSetting(message: string): RegistryError {
  return new RegistryError('invalid', 'bad-setting', message)
}

function variableOf(flag: string): string {
  return PREFIX + flag.toUpperCase().replaceAll('-', '_')
}

/** A flag that can also be set by its variable. */
export function setting(
  flag: string,
  value: string,
  description: string,
  fallback?: string,
): Option {
  return new Option(`--${flag} <${value}>`, description).env(variableOf(flag)).default(fallback)
}

/** From the variable, or from the file that the variable with `_FILE` added names. */
export function secret(name: string): string | undefined {
  const [value, path] = [process.env[PREFIX + name], process.env[`${PREFIX + name}_FILE`]]
  if (value && path) throw badSetting(`set ${PREFIX + name} or ${PREFIX + name}_FILE, not both`)
  if (!path) return value?.trim() || undefined
  let text: string
  try {
    text = readText(path)
  } catch (error) {
    throw badSetting(`${PREFIX + name}_FILE: ${messageOf(error)}`)
  }
  if (!text) throw badSetting(`${PREFIX + name}_FILE names an empty file`)
  return text
}

export function strongSecret(name: string): string | undefined {
  const value = secret(name)
  if (value === undefined || /^[!-~]{16,}$/.test(value)) return value
  throw badSetting(`${PREFIX + name} must be at least 16 ASCII characters, without spaces`)
}

/** An empty value counts as none, as container platforms set them. */
export function parseFlags<Schema extends z.ZodType>(
  schema: Schema,
  command: Command,
): z.output<Schema> {
  const flags = command.optsWithGlobals()
  const fallback = (name: string): unknown =>
    command.options.find((each) => each.attributeName() === name)?.defaultValue
  const given = Object.fromEntries(
    Object.entries(flags).map(([name, value]) => [name, value === '' ? fallback(name) : value]),
  )
  const parsed = schema.safeParse(given)
  if (parsed.success) return parsed.data
  const [[field, complaint] = ['', '']] = complaintsOf(schema, given)
  const name = field.replace(/\[.*/, '')
  const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
  const source =
    command.getOptionValueSourceWithGlobals(name) === 'env' ? ` (${variableOf(flag)})` : ''
  throw badSetting(`--${flag}${source} ${complaint}`)
}

export function wholeNumber(maximum: number): z.ZodType<number, string> {
  const complaint = `must be a whole number from 0 to ${maximum}`
  return z
    .string()
    .regex(/^\d+$/, complaint)
    .transform(Number)
    .pipe(z.number().max(maximum, complaint))
}

export const baseUrl = z
  .string()
  .refine(
    (text) => /^https?:\/\/[^/@?#\s]+(\/[\w.~-]+)*\/?$/i.test(text) && URL.canParse(text),
    'must be an http:// or https:// URL with a plain path, and no query or password',
  )
  .transform((text) => new URL(text).href.replace(/\/$/, ''))

const ranges = z
  .string()
  .default('')
  .transform((text) => text.split(/[\s,]+/).filter(Boolean))
  .transform((list) =>
    list.map((each) => (each.includes('/') ? each : `${each}/${each.includes(':') ? 128 : 32}`)),
  )
  .refine((list) => list.every(isRange), 'must list IP addresses or ranges, such as 10.0.0.0/8')

export function dataDirOption(fallback = './data'): Option {
  return setting('data-dir', 'folder', 'holds the database and generated secrets', fallback)
}

export function databaseOption(): Option {
  return setting('database-url', 'url', 'postgres://…, in place of SQLite in the data folder')
}

export const storageFlags = z.object({
  dataDir: z.string(),
  databaseUrl: z
    .string()
    .optional()
    .transform((url) => url ?? secret('DATABASE_URL'))
    .refine((url) => url === undefined || isPostgresUrl(url), 'must start with postgres://'),
})

const processFlags = z.object({
  host: line(255),
  port: wholeNumber(65535),
  publicUrl: baseUrl.optional(),
  dataDir: z.string(),
  name: line(100),
  rateLimit: wholeNumber(10_000_000),
  maxConnections: wholeNumber(100_000_000).refine((count) => count > 0, 'must be at least 1'),
  outboundAllow: ranges,
  trustedProxy: ranges,
  logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']),
})

/** Adds the flags of any process that listens. */
export function withProcessFlags(
  command: Command,
  defaults: { port: string; name: string; dataDir: string },
): Command {
  return command
    .addOption(setting('host', 'address', 'address to listen on', '127.0.0.1'))
    .addOption(setting('port', 'number', 'port to listen on; 0 takes a free one', defaults.port))
    .addOption(
      setting('public-url', 'url', 'base of every published URL (default: http://localhost:PORT)'),
    )
    .addOption(dataDirOption(defaults.dataDir))
    .addOption(
      setting('name', 'text', 'who runs this, for pages and the invitation', defaults.name),
    )
    .addOption(
      setting(
        'rate-limit',
        'number',
        'requests a second for each client; 0 turns every rate limit off',
        '2000',
      ),
    )
    .addOption(
      setting(
        'max-connections',
        'number',
        'DIDComm connections to keep; unused ones go first',
        '100000',
      ),
    )
    .addOption(setting('outbound-allow', 'ranges', 'private IP ranges that may be called'))
    .addOption(setting('trusted-proxy', 'ranges', 'IP ranges whose X-Forwarded-For is believed'))
    .addOption(setting('log-level', 'level', 'debug, info, warn, error or silent', 'info'))
}

export function processSettings(command: Command): ProcessSettings {
  const { logLevel, ...flags } = parseFlags(processFlags, command)
  return {
    ...flags,
    wallet: 'builtin',
    walletKey: strongSecret('WALLET_KEY'),
    log: createLog(logLevel),
    clock: Date.now,
  }
}

/** Collects a flag that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value]
}
