import { percentDecoded } from "../url/url.js"
import { NeedleIndex } from "./NeedleIndex.js"

export const REDACTED = "REDACTED"

export interface Needle {
  readonly text: string
  /** Whether it counts only as a whole word, because it may be part of a longer one by chance. */
  readonly isWord: boolean
}

const ENTITIES: Readonly<Record<string, string>> = { "&": "amp", "<": "lt", ">": "gt", '"': "quot", "'": "#39" }

/** Up to so many secrets are sought one by one, which is quicker than indexing them. */
const FEW = 64

/** What every spelling of a secret starts with. */
const startOf = (secret: string): string => /^[\w.-]*/.exec(secret)?.[0] ?? ""

const unicodeEscape = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`

/** The ways in which a URL, a form, JSON or HTML would write `secret`. */
export const spellings = (secret: string): ReadonlyArray<string> => {
  if (/^[\w.-]*$/.test(secret)) return [secret]
  const form = new URLSearchParams([["", secret]]).toString().slice(1)
  const json = JSON.stringify(secret).slice(1, -1)
  const strict = form.replaceAll("+", "%20").replaceAll("*", "%2A").replaceAll("%7E", "~")
  return [
    ...new Set([
      secret,
      form,
      strict,
      strict.replace(/%2[1789A]/g, percentDecoded),
      strict.replace(/%(?:2[13-9A-CF]|3[ABDF]|40|5[BD])/g, percentDecoded),
      strict.replace(/%../g, (escape) => escape.toLowerCase()),
      json,
      json.replaceAll("/", "\\/"),
      json.replace(/[&<>]/g, unicodeEscape),
      json.replace(/[\x80-\uffff]/g, unicodeEscape),
      json.replace(/[&<>+'\x80-\uffff]/g, (char) => `\\u${unicodeEscape(char).slice(2).toUpperCase()}`),
      secret.replace(/[&<>"']/g, (char) => `&${ENTITIES[char] ?? ""};`)
    ])
  ]
}

/** Whether some spelling of a secret could be in the text, in either case. It is quick, and is mostly `false`. */
export const mayHoldAny = (text: string, secrets: ReadonlySet<string>): boolean => {
  if (secrets.size > FEW) return true
  const lower = text.toLowerCase()
  for (const secret of secrets) {
    if (secret.length <= text.length && lower.includes(startOf(secret).toLowerCase())) return true
  }
  return false
}

/** A secret that is spelled out only for a text that might hold it, as that takes longer than a call. */
export class Sought {
  readonly #secret: string
  readonly #isWord: boolean
  readonly #start: string
  #needles: ReadonlyArray<Needle> | undefined

  constructor(secret: string, isWord: boolean) {
    this.#secret = secret
    this.#isWord = isWord
    this.#start = startOf(secret)
  }

  get needles(): ReadonlyArray<Needle> {
    return (this.#needles ??= spellings(this.#secret).map((spelling) => ({ text: spelling, isWord: this.#isWord })))
  }

  /** For the first `length` characters. The rest is not searched, as a server chooses how much of it there is. */
  needlesFor(text: string, length: number): ReadonlyArray<Needle> {
    const start = this.#start
    if (text.length < this.#secret.length || !text.slice(0, length + start.length).includes(start)) return []
    return this.needles
  }
}

const ALPHANUMERIC = /[a-z\d]/i
const ENDS_IN_ESCAPE = /(?:%[\da-f]{2}|\\[nrt]|\\u[\da-f]{4})$/i

const isInsideWord = (text: string, start: number, end: number): boolean => {
  const joins = (at: number): boolean => ALPHANUMERIC.test(text.charAt(at - 1)) && ALPHANUMERIC.test(text.charAt(at))
  return joins(end) || (joins(start) && !ENDS_IN_ESCAPE.test(text.slice(Math.max(0, start - 6), start)))
}

/**
 * The first `length` characters of `text`, with the needles masked. All are sought in the original text, so that
 * neither the cut nor another needle leaves half of one, and the mask is never itself masked.
 */
export const mask = (
  text: string,
  needles: ReadonlyArray<Needle> | NeedleIndex<Needle>,
  length = text.length
): string => {
  const head = text.slice(0, length)
  let covered = undefined as Uint8Array | undefined
  const cover = ({ text: needle, isWord }: Needle, at: number): void => {
    if (isWord && isInsideWord(text, at, at + needle.length)) return
    covered ??= new Uint8Array(head.length)
    covered.fill(1, at, at + needle.length)
  }
  if (needles instanceof NeedleIndex) needles.search(text.slice(0, head.length + needles.longest - 1), cover)
  else {
    for (const needle of needles) {
      const { length } = needle.text
      const reach = text.slice(0, head.length + length - 1)
      for (let at = reach.indexOf(needle.text); at !== -1; at = reach.indexOf(needle.text, at + length))
        cover(needle, at)
    }
  }
  if (covered === undefined) return head
  let masked = ""
  for (let from = 0; from !== -1;) {
    const start = covered.indexOf(1, from)
    if (start === -1) return masked + head.slice(from)
    masked += head.slice(from, start) + REDACTED
    from = covered.indexOf(0, start)
  }
  return masked
}

const indexes = new WeakMap<ReadonlyArray<Sought>, NeedleIndex<Needle>>()

/** `mask` for secrets, in all their spellings. A long list is indexed once, so keep it and do not change it. */
export const maskSecrets = (text: string, secrets: ReadonlyArray<Sought>, length = text.length): string => {
  if (secrets.length > FEW) {
    const index = indexes.get(secrets) ?? new NeedleIndex(secrets.flatMap(({ needles }) => needles))
    indexes.set(secrets, index)
    return mask(text, index, length)
  }
  const needles: Array<Needle> = []
  for (const secret of secrets) needles.push(...secret.needlesFor(text, length))
  return mask(text, needles, length)
}
