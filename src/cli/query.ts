import { writeFileSync } from 'node:fs'
import type { Command } from 'commander'
import { z } from 'zod'
import { connect } from '../client/index.js'
import { instantField, taskField } from '../registry/inputs.js'
import { isObject, parseJson } from '../rules/json.js'
import { hasWildcard } from '../rules/questions.js'
import { readJson, readText } from '../storage/text-files.js'
import type { TrustAnswer } from '../trust-input/answer.js'
import type { QueryOptions, TrustQuestion } from '../trust-input/question.js'
import { verifyReceipt } from '../trust-input/receipt.js'
import { badSetting, parseFlags, repeated, wholeNumber } from './settings.js'
import { say, sayJson, sayTable } from './terminal.js'

const questionFlags = z.object({
  issuer: z.array(z.string()),
  credential: z.array(z.string()),
  format: z.string().optional(),
  task: taskField.optional(),
  asOf: instantField.optional(),
  json: z.boolean().optional(),
})

function withQuestionFlags(command: Command): Command {
  return command
    .requiredOption('--issuer <did>', 'repeat with --credential to ask several things', repeated)
    .requiredOption(
      '--credential <id>',
      'a definition, schema or type; * matches anything',
      repeated,
    )
    .option('--format <name>', 'anoncreds, json-ld or jwt; default: any')
    .option('--task <task>', 'issuance (the default) or verification')
    .option('--as-of <time>', 'ask about another instant')
    .option('--json', 'print JSON')
}

function askedWith(flags: z.output<typeof questionFlags>): [TrustQuestion[], QueryOptions] {
  const { issuer: issuers, credential: credentials, format, task, asOf } = flags
  const length = Math.max(issuers.length, credentials.length)
  if ([issuers, credentials].some((each) => each.length !== 1 && each.length !== length)) {
    throw badSetting('give --issuer and --credential equally often, or one of them once')
  }
  const questions = Array.from({ length }, (_, at) => ({
    issuer: issuers[at % issuers.length] ?? '',
    credentialId: credentials[at % credentials.length] ?? '',
    format,
  }))
  return [questions, { task, asOf: asOf === undefined ? undefined : new Date(asOf) }]
}

function report(answer: TrustAnswer, json: boolean | undefined): void {
  process.exitCode = answer.valid ? 0 : 1
  if (json) return sayJson(answer)
  sayTable(
    ['ISSUER', 'CREDENTIAL', 'STATUS', 'SINCE'],
    answer.results.map((each) => [
      each.issuer,
      each.credentialId,
      each.status,
      each.statusDate?.toISOString() ?? '-',
    ]),
  )
}

async function query(url: string, _flags: unknown, command: Command): Promise<void> {
  const flags = parseFlags(
    questionFlags.extend({
      receipt: z.string().optional(),
      registry: z.string().optional(),
      timeout: wholeNumber(600),
    }),
    command,
  )
  const [questions, asked] = askedWith(flags)
  const options = { ...asked, includeGovernance: true, includeProof: flags.receipt !== undefined }
  const registry = await connect(url, {
    registry: flags.registry,
    label: 'trust-registry query',
    timeoutMs: flags.timeout * 1000,
  })
  try {
    const pattern = questions.find(hasWildcard)
    if (pattern && questions.length > 1)
      throw badSetting('ask one question at a time when it has a *')
    const answer = await (pattern
      ? registry.list(pattern, options)
      : registry.query(questions, options))
    if (flags.receipt !== undefined) writeFileSync(flags.receipt, `${answer.proof}\n`)
    report(answer, flags.json)
  } finally {
    await registry.close()
  }
}

/** `--registry` is a did:key, or the file of a saved DID document. */
export function registryFrom(flag: string): string | object {
  return flag.startsWith('did:') ? flag : readJson(flag)
}

async function checkReceipt(path: string, _flags: unknown, command: Command): Promise<void> {
  const flags = parseFlags(questionFlags.extend({ registry: z.string() }), command)
  const [questions, options] = askedWith(flags)
  const text = readText(path)
  const saved = parseJson(text)
  const proof = isObject(saved) ? String(saved.proof) : text
  const receipt = await verifyReceipt(proof, {
    registry: registryFrom(flags.registry),
    questions,
    ...options,
  })
  if (!flags.json) say(`Signed by ${receipt.registry} at ${receipt.time.toISOString()}.`)
  report(receipt, flags.json)
}

export function queryCommands(program: Command): void {
  const description = 'ask a registry over DIDComm; exits 0 only if all is valid'
  withQuestionFlags(program.command('query <url>').description(description))
    .option('--receipt <file>', 'save a signed receipt')
    .option('--registry <did>', 'the DID that the registry must prove')
    .option('--timeout <seconds>', 'how long to wait', '10')
    .action(query)

  const receipt = program.command('receipt').description('work with signed receipts')
  withQuestionFlags(
    receipt
      .command('verify <file>')
      .description('check a receipt offline; exits 0 only if it holds and says valid'),
  )
    .requiredOption('--registry <did-or-file>', "the registry's did:key, or its saved DID document")
    .action(checkReceipt)
}
