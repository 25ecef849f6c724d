import type { Task } from './model.js'
import { type Status, statusName } from './timeline.js'

// The words that people write for a status or a task, in English, French, German, Spanish, Italian,
// Dutch and Portuguese.

/** Case and accents do not count. */
export function folded(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
}

/** Nor do spaces and punctuation, unless there is nothing else. */
export function plain(text: string): string {
  return folded(text).replace(/[^\p{L}\p{N}]/gu, '') || text.trim()
}

/** Also takes `camelCase` apart. */
export function wordsOf(text: string): string[] {
  return folded(text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).match(/[\p{L}\p{N}]+/gu) ?? []
}

/** Matches one of these stems, which are separated by spaces, in any gender and number. */
export function anyOf(stems: string): RegExp {
  return new RegExp(`^(?:${stems.trim().split(/\s+/).join('|')})(?:[aeio]|[aeo]?s|e[nr])?$`)
}

const STATUS_WORDS: [Status, RegExp][] = [
  [
    'valid',
    anyOf(`valid activ approved authori[sz]ed accredited trusted current granted enabled
      actif approuve autorise accredite agree envigueur gultig aktiv genehmigt zugelassen anerkannt
      vigent aprobad autorizad acreditad attiv approvat autorizzat accreditat
      geldig actief goedgekeurd erkend ativ aprovad`),
  ],
  // Who withdrew is not said, so it is the stronger of the two, which hides no other format.
  [
    'revoked',
    anyOf(`revoked suspended withdrawn inactiv disabled cancell?ed removed deleted delisted banned blocked
      revoque suspendu retire radie annule inactif widerrufen gesperrt ausgesetzt suspendiert entzogen
      zuruckgezogen inaktiv revocad suspendid retirad anulad cancelad revocat sospes ritirat annullat
      inattiv ingetrokken geschorst opgeschort inactief revogad suspens inativ
      deactivated paused desactive supprime deaktiviert geloscht baja debaja desactivad eliminad disattivat
      decadut gedeactiveerd verwijderd desativad`),
  ],
  [
    'terminated',
    anyOf(`terminated retired closed ceased resigned resilie termine beendet gekundigt terminad cesad
      terminat cessat beeindigd encerrad ended discontinued erloschen`),
  ],
  [
    'expired',
    anyOf('expired lapsed expire echu abgelaufen caducad vencid expirad scadut verlopen vervallen'),
  ],
]

export function statusMeant(text: string): Status | undefined {
  const word = plain(text)
  return (
    statusName(text.toLowerCase().replace(/[ _]/g, '-')) ??
    // A question mark, say, casts doubt on it.
    STATUS_WORDS.find(
      ([status, words]) =>
        words.test(word) && (status !== 'valid' || /^[\p{L}\p{M} ]+$/u.test(text)),
    )?.[0]
  )
}

const TASK_WORDS: [Task, RegExp][] = [
  [
    'issuance',
    anyOf(
      'issuance issue issuer issuing emetteur emission aussteller ausstellung emisor emision emittent uitgever emissor',
    ),
  ],
  [
    'verification',
    anyOf(
      'verification verify verifier verifying relyingparty verificateur prufer prufung verificador verificator',
    ),
  ],
]

export function taskMeant(text: string): Task | undefined {
  const word = plain(text)
  return TASK_WORDS.find(([, words]) => words.test(word))?.[0]
}

export function yesOrNo(text: string): boolean | undefined {
  const word = folded(text.trim())
  if (/^(yes|y|true|1|oui|vrai|ja|wahr|si|verdadero|vero|waar|sim|verdadeiro|[✓✔✅☑])$/u.test(word))
    return true
  return /^(no|n|false|0|non|faux|nein|falsch|falso|nee|onwaar|nao|[✗✘❌☐])$/u.test(word)
    ? false
    : undefined
}
