import { InputError } from "../InputError.js"
import { oneLine } from "../data/text.js"

/** Lower-case names, with repeated fields joined by `, `, unless the field can have only one value. */
export type HeaderRecord = Readonly<Record<string, string>>

/** By lower-case name, how the caller wrote the names that have capitals. */
export type Spellings = ReadonlyMap<string, string>

const TOKEN = /^[!#$%&'*+\-.^_`|~0-9A-Za-z]+$/
const NOT_FIELD_TEXT = /[^\t\x20-\x7e\x80-\xff]/
const SET_BY_TRANSPORT = new Set(["transfer-encoding", "keep-alive", "__proto__"])

export const isToken = (text: string): boolean => TOKEN.test(text)

/** The lower-case form of a name that a request may carry. */
export const headerName = (name: string): string => {
  if (!TOKEN.test(name)) {
    // A whole "Name: value" line is a common slip, and its value may be a credential.
    throw new InputError(`header name "${oneLine(name.replace(/[:\s].*/s, "…"), 60)}" is not a valid HTTP token`)
  }
  const lower = name.toLowerCase()
  if (SET_BY_TRANSPORT.has(lower)) throw new InputError(`header "${lower}" can be set only by the transport`)
  return lower
}

export const headerValue = (name: string, value: string): string => {
  if (NOT_FIELD_TEXT.test(value)) {
    throw new InputError(`header "${name}" holds a line break, a control character or a character beyond Latin-1`)
  }
  return value
}

/** Not by spreading: V8 would give each such copy a shape of its own, which slows all that reads it. */
export const withField = (headers: HeaderRecord, name: string, value: string): Record<string, string> => {
  const copy: Record<string, string> = Object.assign({}, headers)
  copy[name] = value
  return copy
}

/** Checks headers that code outside the client has written, and lower-cases their names. */
export const checkedHeaders = (
  headers: Readonly<Record<string, unknown>>,
  names?: { spell(name: string): void }
): HeaderRecord => {
  const checked: Record<string, string> = {}
  for (const name in headers) {
    const value = headers[name]
    if (value === undefined) continue
    const lower = headerName(name)
    if (typeof value !== "string") throw new InputError(`header "${lower}" must be a string`)
    if (lower !== name) names?.spell(name)
    checked[lower] = headerValue(lower, value)
  }
  return checked
}

/** Joined, these would be no value at all. `Age` and `Expires` are left to the cache, which has rules for repeats. */
const FIRST_COUNTS = /^(?:location|etag|date|last-modified|retry-after|content-(?:disposition|length|location|range))$/

const essenceOf = (type: string): string | undefined => /^[^\s/;*]+\/[^\s;]+/.exec(type)?.[0].toLowerCase()

/** As in Fetch, the last real type counts, and a repeat of a type does not take away its charset. */
const laterType = (earlier: string, later: string): string => {
  const essence = essenceOf(later)
  return essence === undefined || (essence === essenceOf(earlier) && !later.includes(";")) ? earlier : later
}

const combined = (name: string, earlier: string, later: string): string => {
  if (name === "content-type") return laterType(earlier, later)
  return FIRST_COUNTS.test(name) ? earlier || later : `${earlier}, ${later}`
}

/** `fetch` has joined repeats already. Only those of `Content-Type` can be told apart again. */
const unjoined = (name: string, value: string): ReadonlyArray<string> =>
  name === "content-type" && !value.includes('"') ? value.split(/, (?=[\w*]+\/)/) : [value]

/** The fields of a response. `Set-Cookie` lines cannot be joined, so they are kept apart. */
export class Fields {
  readonly headers: Record<string, string> = {}
  readonly setCookies: Array<string> = []

  add(lowerName: string, value: string): void {
    if (lowerName === "set-cookie") this.setCookies.push(value)
    else {
      const earlier = this.headers[lowerName]
      this.headers[lowerName] = typeof earlier === "string" ? combined(lowerName, earlier, value) : value
    }
  }

  static from(entries: Iterable<readonly [string, string | ReadonlyArray<string> | undefined]>): Fields {
    const fields = new Fields()
    for (const [name, values] of entries) {
      const lower = name.toLowerCase()
      for (const value of [values ?? []].flat()) for (const each of unjoined(lower, value)) fields.add(lower, each)
    }
    return fields
  }
}

export const asSpelled = <A>(headers: Record<string, A>, spellings: Spellings | undefined): Record<string, A> =>
  spellings
    ? Object.fromEntries(Object.entries(headers).map(([name, value]) => [spellings.get(name) ?? name, value]))
    : headers

export const filterHeaders = (headers: HeaderRecord, keep: (name: string) => boolean): HeaderRecord =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => keep(name)))

/** A field that holds a whole number and nothing else. */
export const wholeNumber = (value: string | undefined): number | undefined =>
  value !== undefined && /^\d{1,15}$/.test(value) ? Number(value) : undefined
