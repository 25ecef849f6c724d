import { DateComplaint, readDate } from '../rules/dates.js'
import { quote } from '../rules/errors.js'
import { anyOf, folded, plain, statusMeant, taskMeant, wordsOf, yesOrNo } from '../rules/words.js'
import type { Column } from './listing.js'

// Passing over part of a file could import a withdrawn issuer as valid. These tell, from a heading or
// a text alone, whether that may be so.

export interface Alarm {
  /** Worded to follow "may limit who is trusted:". */
  why: string
  /** A file that has one of these columns, and no row without a status, has said it properly. */
  unless?: Column[]
}

const STATUS_COLUMNS: Column[] = ['status', 'authorized', 'revoked']

/** In any part of a heading. */
const LIMITING_STEM =
  /cancel|expir|revo[kcqg]|status|until|after$|notbefore|abled|effective|suspen|terminat|withdraw|delet|remov|banned|block(ed|list)|blacklist|deny|delist|retire|lapse|untrust|distrust|deprecat|compromis|echeance|retrait|gultig|ablauf|widerruf|sperr|caduc|vencimi?ent|vigen|scaden|scadut|sospe|geldig|verval|verlop|ingetrokken|intrekking|schorsing|e(i?n)ddat|startdat|begindat/
const LIMITING_WORD =
  anyOf(`end ending exp nbf validity validite validez validita validade denied rejected
  excluded invalid statut fin debut jusqu bis beginn hasta situacion situacao fino inizio inicio tot eind vanaf ate fim`)
/** `Approved` is a status, while `Approved by` and `Authorized signatory` are not. */
const APPROVING_WORD =
  anyOf(`approval allowed permitted eligible licen[sc]ed certified verified recogni[sz]ed
  trust listed archived draft pending`)
const FILLER = anyOf(
  'is has est ist on at from to since till through date flag state level y n yes no du au le ab am de dal desde',
)
const BOOKKEEPING =
  /creat|added|updat|modifi|registered|generat|publish|export|fetch|seen|timestamp|asof|version|phone|^cree|ajout|ajour|erstellt|geandert|aktualis|cread|actualiz|aggiorn|bijgewerkt|aangemaakt|criad|atualiz/
/** These hold codes such as `NO` and `SI`. */
const PLACE_OR_LANGUAGE =
  /country|^state$|nation|region|provin|locat|locale|lang|jurisdic|geos?$|pays|land|pais|paese|sprache|taal|idioma|lingua/
/** These name another party or an address, and not an issuer that the file lists. */
const NOT_AN_ISSUER =
  /by$|par$|author(ity)?(id|did)?$|publisher|owner|operator|signer|maintainer|canonical|site|homepage|logo|endpoint|link|metadata/

function isStatusWord(word: string): boolean {
  return !/^\d$/.test(word) && statusMeant(word) !== undefined
}

function isApproving(word: string): boolean {
  return isStatusWord(word) || APPROVING_WORD.test(word)
}

function isWithdrawing(word: string): boolean {
  return isStatusWord(word) && statusMeant(word) !== 'valid'
}

function suggestsStatus(heading: string): boolean {
  const words = wordsOf(heading)
  const telling = words.filter((word) => !FILLER.test(word))
  return (
    LIMITING_STEM.test(plain(heading)) ||
    words.some((word) => LIMITING_WORD.test(word) || isWithdrawing(word)) ||
    (telling.length > 0 && telling.every(isApproving)) ||
    /^(to|from|start(s|date)?|valid(from|to|thr|till).*)$/.test(plain(heading))
  )
}

export function headingAlarms(heading: string): Alarm[] {
  const name = plain(heading.split('.').at(-1) ?? '')
  const alarms: Alarm[] = []
  if (name === 'recognized') return [{ why: 'its name suggests a status', unless: ['authorized'] }]
  if (heading.split('.').some(suggestsStatus))
    alarms.push({ why: 'its name suggests a status or a term' })
  if (name === 'credentials')
    alarms.push({ why: 'it may name credentials', unless: ['credentials'] })
  const namesCredentials =
    /(credential|schema)s?(types?|ids?|configurations?|supported|refs?)?$|^(vct|doctype)$/
  if (
    heading !== '$schema' &&
    heading.split('.').some((step) => namesCredentials.test(plain(step)))
  )
    alarms.push({ why: 'it may name credentials', unless: ['credential_id', 'credentials'] })
  return alarms
}

export function isSomeoneElse(heading: string): boolean {
  return NOT_AN_ISSUER.test(plain(heading))
}

const DATE =
  /^\d{4}[-/.]\d\d?[-/.]\d\d?(?![\d.])|^[0-3]?\d([-/.]) ?([0-3]?\d|\p{L}{3,9})\1 ?(\d\d|\d{4})(?![\d./-])|^[01]?\d\/20\d\d$|^20\d\d ?[-–/] ?20\d\d$/u

function isDate(text: string): boolean {
  if (DATE.test(text)) return true
  if (text.length > 40 || !/\p{L}.* \d{4}\b/u.test(text)) return false
  try {
    return readDate(text.replace(/^(?=\p{L}+\.? (de )?\d{4}$)/u, '1 '), 'dmy') !== undefined
  } catch (error) {
    if (error instanceof DateComplaint) return false
    throw error
  }
}

/** These are a status at the start of a cell, and ordinary words further into a sentence. */
const EVERYDAY = anyOf(
  'retired closed disabled removed ended paused discontinued radie termine baja',
)
/** A few words with one of these tell of a withdrawal; a description may well speak of revocation. */
const ACT =
  anyOf(`suspension revocation withdrawal termination revoke suspend remove delete radiation retrait widerruf
  sperrung revocacion revoca sospension intrekking schorsing revogacao suspensao`)
const OTHER_ROLE = anyOf(
  'auditor observer mediator wallet endorser steward trustee subject applicant',
)
const NOT_TRUSTED =
  anyOf(`pending applied draft rejected denied refused invalid unauthori[sz]ed untrusted onhold
  enattente refuse ausstehend abgelehnt ungultig pendient rechazad inattesa respint inbehandeling afgewezen
  ongeldig pendent rejeitad holder`)
const DENIAL =
  /\b(no longer|(not|non|nicht|no|niet|nao) (yet |to be )?(approv|approuv|aprob|aprov|auth?ori|valid|trust|activ|actif|aktiv|attiv|actief|ativ|accredit|gultig|geldig|zugelassen)|(black|block|deny) ?list|liste noire|sperrliste|lista ne(g)?ra|zwarte lijst|compromised|distrusted|untrusted|do not trust)/
const TERM =
  /\b(until|till|valid through|expires|expiry|ends|jusqu'?(au|en|a)?|bis|hasta|fino|tot|ate):?( (on|the end of|zum|ende|el|al?|en met))? (\d\d?\w*\.? (de )?)?([a-z]{3,9}\.? (de )?)?(\d\d?, )?[\d./-]*(20\d\d|\d[/.]\d\d)\b/

function tellsOfWithdrawal(text: string): boolean {
  const words = wordsOf(text.replace(/\b(can|may|could) be \w+/gi, ''))
  const isTelling = (word: string, at: number): boolean =>
    (isWithdrawing(word) && (at === 0 || !EVERYDAY.test(word))) ||
    (words.length <= 3 && ACT.test(word))
  return words.some(isTelling) || DENIAL.test(words.join(' '))
}

/** Judges the values under a heading. Outside the list, a yes or a no is about the file. */
export function valueAlarms(
  heading: string,
  isInList: boolean,
): (text: string) => Alarm | undefined {
  const name = plain(heading)
  const isBookkeeping =
    (BOOKKEEPING.test(name) || (!isInList && /(^|\.)(date|issued\w*)$/.test(heading))) &&
    !/next|due/.test(name)
  const takesFlags = isInList && !PLACE_OR_LANGUAGE.test(name)
  const takesDigits = wordsOf(heading).some(isApproving)
  const isEnvironment = /env(ironment)?$|stage$/.test(name)
  const isRole = /(^|\.)roles?$/i.test(heading)
  return (text) => {
    const word = plain(text)
    const holds = { why: `it holds ${quote(text)}` }
    if (/^\S+:\S+$/.test(text) && !/^\d/.test(text)) return undefined
    if (
      isStatusWord(word) ||
      NOT_TRUSTED.test(word) ||
      tellsOfWithdrawal(text) ||
      TERM.test(folded(text))
    )
      return holds
    if (!isBookkeeping && isDate(text)) return { why: `it holds a date, ${quote(text)}` }
    if (yesOrNo(text) !== undefined && (/^\d$/.test(text) ? takesDigits : takesFlags)) return holds
    if (isEnvironment && /^(test|staging|sandbox|demo|dev)/.test(word)) return holds
    return isInList && (taskMeant(text) === 'verification' || (isRole && OTHER_ROLE.test(word)))
      ? { ...holds, unless: ['task', 'roles'] }
      : undefined
  }
}

const FORMER = anyOf(
  'former excluded applicant candidate ancien ancienne exclu ehemalig antigu voormalig antig ex',
)

/** Of a title, a comment, or the name of a list. */
export function textAlarms(text: string): Alarm[] {
  const why = `it says ${quote(text)}`
  const words = wordsOf(text)
  if (TERM.test(folded(text))) return [{ why }]
  const isDoubtful = (word: string): boolean =>
    isWithdrawing(word) || NOT_TRUSTED.test(word) || FORMER.test(word)
  if (tellsOfWithdrawal(text) || (words.length <= 14 && words.some(isDoubtful)))
    return [{ why, unless: STATUS_COLUMNS }]
  const [verifies, issues] = (['verification', 'issuance'] as const).map((task) =>
    words.some((word) => taskMeant(word) === task),
  )
  return verifies && !issues && words.length <= 6 ? [{ why, unless: ['task', 'roles'] }] : []
}
