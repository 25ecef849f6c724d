import { createWriteStream } from 'node:fs'
import { readFile, rename, rm, stat } from 'node:fs/promises'
import { createInterface } from 'node:readline'
import { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { pipeline } from 'node:stream/promises'
import type { Command } from 'commander'
import { z } from 'zod'
import { RegistryError } from '../rules/errors.js'
import { note } from '../transfer/notes.js'
import { MAX_IMPORT_BYTES } from '../transfer/options.js'
import { type ImportReport, importReport } from '../transfer/report.js'
import { AdminClient, queryString, refusalFrom, withAdminFlags } from './admin-client.js'
import { badSetting, repeated } from './settings.js'
import { progressBar, say, sayJson, sayTable, warn } from './terminal.js'

const progressLine = z.object({
  percent: z.number().optional(),
  report: importReport.optional(),
  problem: z.looseObject({ errors: z.array(note).default([]) }).optional(),
})

type ImportFlags = Partial<
  Record<
    'credential' | 'format' | 'role' | 'dateOrder' | 'encoding' | 'sheet' | 'path' | 'reason',
    string
  > &
    Record<'map' | 'ignore', string[]> &
    Record<'dryRun' | 'strict' | 'json', boolean>
>

async function* chunksOf({ body }: Response): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader()
  for (let read = await reader?.read(); read?.value; read = await reader?.read()) yield read.value
}

function sayReport({ dryRun, rows, changeCount, counts, changes, warnings }: ImportReport): void {
  for (const { message } of warnings) warn(`warning: ${message}`)
  if (dryRun && changes.length > 0) {
    const about = (data: Record<string, unknown>): string =>
      Object.entries(data)
        .flatMap(([name, value]) =>
          value === null || String(value) === '' ? [] : `${name}=${value}`,
        )
        .join(' ')
    sayTable(
      ['CHANGE', 'ISSUER', 'FROM', 'DETAILS'],
      changes.map((each) => [each.type, each.issuer ?? '-', each.effectiveAt, about(each.data)]),
    )
    if (changeCount > changes.length) say(`… and ${changeCount - changes.length} more`)
  }
  const summary = Object.entries(counts)
    .map(([type, count]) => `${count} ${type}`)
    .join(', ')
  say(`${rows} read; ${dryRun ? 'would record' : 'recorded'} ${summary || 'no change'}.`)
}

async function importCommand(path: string, flags: ImportFlags, command: Command): Promise<void> {
  const admin = new AdminClient(command)
  if (path !== '-' && (await stat(path)).size > MAX_IMPORT_BYTES) {
    throw new RegistryError(
      'too-large',
      'too-large',
      `${path} is larger than the limit of 64 MiB; split it`,
    )
  }
  const body = new Uint8Array(await (path === '-' ? buffer(process.stdin) : readFile(path)))
  const { credential: credentialId, dryRun, strict, reason, format, role, dateOrder } = flags
  const { map, ignore, sheet, encoding } = flags
  const query = queryString({
    ...{ dryRun, strict, reason, credentialId, format, role, dateOrder },
    ...{ map, ignore, sheet, path: flags.path, encoding },
  })
  const response = await admin.fetch(`/import${query}`, {
    method: 'POST',
    headers: { accept: 'application/x-ndjson' },
    body,
  })

  const bar = progressBar()
  for await (const line of createInterface({ input: Readable.from(chunksOf(response)) })) {
    const { percent, report, problem } = progressLine.parse(JSON.parse(line))
    if (percent !== undefined) {
      bar.show(percent)
      continue
    }
    bar.end()
    if (report) return flags.json ? sayJson(report) : sayReport(report)
    if (problem && problem.errors.length > 1) {
      for (const { message } of problem.errors) warn(message)
      throw refusalFrom({ ...problem, detail: undefined }, 'nothing was imported')
    }
    throw refusalFrom(problem, 'the import failed')
  }
  const message = 'the connection ended before the result came; run the import again, which is safe'
  throw new RegistryError('unavailable', 'unreachable', message)
}

async function exportCommand(
  path: string | undefined,
  flags: { as?: string },
  command: Command,
): Promise<void> {
  const as =
    flags.as ?? (path === undefined ? 'json' : /\.(csv|xlsx|json)$/.exec(path.toLowerCase())?.[1])
  if (!as) throw badSetting('end the file name in .csv, .xlsx or .json, or give --as')
  const chunks = chunksOf(await new AdminClient(command).fetch(`/export${queryString({ as })}`))
  if (path === undefined) return pipeline(chunks, process.stdout, { end: false })
  const partial = `${path}.partial`
  try {
    await pipeline(chunks, createWriteStream(partial, { mode: 0o600 }))
    await rename(partial, path)
  } finally {
    await rm(partial, { force: true })
  }
}

export function transferCommands(program: Command): void {
  withAdminFlags(
    program
      .command('import <file>')
      .description('import a list, all or nothing; - reads standard input'),
  )
    .option('--dry-run', 'show the changes, and make none')
    .option('--strict', 'refuse any column or member that is neither read nor left out')
    .option('--reason <text>', 'kept with each change')
    .option('--credential <id>', 'for a list that names no credential')
    .option('--format <name>', 'for a file that names no format')
    .option('--role <name>', 'the role that may issue (default: issuer)')
    .option('--date-order <order>', 'dmy or mdy, for dates such as 03/04/2027')
    .option(
      '--map <heading=column>',
      "what a column stands for, as in 'Statut=status'; may be repeated",
      repeated,
    )
    .option('--ignore <names>', 'columns or members to leave out, separated by commas', repeated)
    .option('--sheet <name>', "a workbook's sheet or a Markdown table, by name or number")
    .option('--path <path>', 'where the list is in JSON or YAML, as in data.issuers')
    .option('--encoding <name>', 'for text that is neither Unicode nor Windows-1252')
    .option('--json', 'print JSON')
    .action(importCommand)
  withAdminFlags(
    program.command('export [file]').description('export to a file or to standard output'),
  )
    .option(
      '--as <kind>',
      'csv or xlsx for the authorizations, json for the whole history (default: by the file name)',
    )
    .action(exportCommand)
}
