import { join } from 'node:path'
import { z } from 'zod'
import { formatField, line } from '../registry/inputs.js'
import { messageOf, parseFields, RegistryError } from '../rules/errors.js'
import { credentialName } from '../rules/identifiers.js'
import { readJson, readText } from '../storage/text-files.js'

const term = z.object({ name: line(100), uri: line(2048), description: line(500).optional() })
const conferred = z.strictObject({
  grant: z.array(z.string()).default([]),
  duties: z.array(z.string()).default([]),
})

/** What the registry writes into each document itself. */
const GENERATED = [
  '@context',
  'version',
  'last_updated',
  'docs_uri',
  'data_uri',
  'version_uri',
  'rules',
]

/** `framework.json`. Members not named here are published as they are. */
const template = z
  .looseObject({
    name: line(200),
    description: line(2000),
    schemas: z.array(z.object({ id: line(2048), name: line(200) })).default([]),
    privileges: z.array(term).default([]),
    duties: z.array(term).default([]),
    roles: z.strictObject({ issuer: conferred, verifier: conferred.optional() }),
  })
  .superRefine((framework, context) => {
    for (const member of GENERATED.filter((name) => name in framework)) {
      context.addIssue({
        code: 'custom',
        path: [member],
        message: 'is set by the registry; remove it',
      })
    }
    const defined = [...framework.privileges, ...framework.duties].map((each) => each.name)
    for (const [role, { grant, duties }] of Object.entries(framework.roles)) {
      for (const name of [...grant, ...duties].filter((each) => !defined.includes(each))) {
        const message = `names "${name}", which is not among the privileges or duties`
        context.addIssue({ code: 'custom', path: ['roles', role], message })
      }
    }
  })

/** The format of each of `schemas`, which is offered in forms and not published. */
const formats = z.object({
  schemas: z.array(z.object({ format: formatField.optional() })).default([]),
})

export interface Framework {
  template: z.output<typeof template>
  /** `framework.md`: the rules for people, in Markdown. */
  text: string
  credentials: { credentialId: string; name: string; format: string | undefined }[]
}

export function loadFramework(folder: string): Framework {
  try {
    const file = readJson(join(folder, 'framework.json'))
    const [parsed, { schemas }] = [
      parseFields(template, file, 'framework.json'),
      parseFields(formats, file),
    ]
    return {
      template: parsed,
      credentials: parsed.schemas.map(({ id, name }, at) => ({
        credentialId: id,
        name,
        format: schemas[at]?.format ?? (credentialName(id)?.indy && 'anoncreds'),
      })),
      text: readText(join(folder, 'framework.md')).replace(/\r\n?/g, '\n'),
    }
  } catch (cause) {
    const message = `--framework needs a folder with a valid framework.json and framework.md: ${messageOf(cause)}`
    throw new RegistryError('invalid', 'bad-setting', message, { cause })
  }
}
