import * as DateTime from "effect/DateTime"
import * as Option from "effect/Option"
import * as Redacted from "effect/Redacted"
import { headerName, headerValue, type Spellings } from "../rules/http/headers.js"
import { InputError, kindOf } from "../rules/InputError.js"
import type { Param, Params } from "../rules/url/params.js"
import type { HttpRequest } from "../schemas/HttpRequest.js"
import { isStruct } from "../rules/data/records.js"
import { wrong } from "./read.js"

/** Collects the `Redacted` values that were unwrapped, so that they can be masked. */
export interface Secrets {
  add(secret: string): unknown
}

const MAX_DEPTH = 32

const present = (value: unknown): unknown =>
  (Option.isOption(value) ? Option.getOrUndefined(value) : value) ?? undefined

const scalar = (value: unknown, what: string, secrets: Secrets, writeDate: (date: Date) => string): string => {
  if (typeof value === "string") return value
  if (typeof value === "boolean" || typeof value === "bigint") return String(value)
  if (typeof value === "number") {
    if (Number.isFinite(value)) return String(value)
    throw new InputError(`${what} is ${String(value)}`)
  }
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw new InputError(`${what} is an invalid Date`)
    return writeDate(value)
  }
  if (DateTime.isDateTime(value)) return writeDate(DateTime.toDateUtc(value))
  if (value instanceof URL) return value.href
  if (!Redacted.isRedacted(value)) throw new InputError(`${what} is ${kindOf(value)}, which cannot be written as text`)
  const secret = scalar(Redacted.value(value), what, secrets, writeDate)
  secrets.add(secret)
  return secret
}

const isoDate = (date: Date): string => date.toISOString()

export const toParam = (input: unknown, what: string, secrets: Secrets, depth = 0): Param | undefined => {
  if (typeof input === "string" || Number.isFinite(input)) return String(input)
  const value = present(input)
  if (value === undefined) return undefined
  if (depth > MAX_DEPTH) throw new InputError(`${what} is nested more than ${String(MAX_DEPTH)} deep`)
  const inner = (item: unknown): Param | undefined => toParam(item, what, secrets, depth + 1)
  if (Array.isArray(value)) return value.map(inner).filter((item) => item !== undefined)
  if (!isStruct(value)) return scalar(value, what, secrets, isoDate)
  const entries = Object.entries(value).map(([key, item]) => [key, inner(item)] as const)
  return Object.fromEntries(entries.filter((entry): entry is [string, Param] => entry[1] !== undefined))
}

export const entriesOf = (input: unknown, option: string): ReadonlyArray<readonly [string, unknown]> => {
  if (typeof input === "object" && input !== null && Symbol.iterator in input) {
    const pairs = [...(input as Iterable<unknown>)]
    if (pairs.every((pair) => Array.isArray(pair) && pair.length === 2 && typeof pair[0] === "string")) {
      return pairs as Array<[string, unknown]>
    }
  } else if (isStruct(input)) return Object.entries(input)
  throw wrong(option, "a record or a list of [name, value] pairs", input)
}

export const toParams = (input: unknown, option: string, secrets: Secrets): Params =>
  entriesOf(input, option).map(([name, value]) => [name, toParam(value, `${option} "${name}"`, secrets)])

const separatorOf = (name: string): string => (name === "cookie" ? "; " : ", ")

export const toHeaderValue = (name: string, input: unknown, secrets: Secrets): string | undefined => {
  if (typeof input === "string") return headerValue(name, input)
  const items = [present(input)].flat().filter((item) => item !== undefined)
  const texts = items.map((item) => scalar(item, `header "${name}"`, secrets, (date) => date.toUTCString()))
  return texts.length === 0 ? undefined : headerValue(name, texts.join(separatorOf(name)))
}

/** `undefined` removes the header. */
export type HeaderEntries = ReadonlyMap<string, string | undefined | ((request: HttpRequest) => unknown)> & {
  readonly spellings?: Spellings
}

export const toHeaderEntries = (input: unknown, option: string, secrets: Secrets): HeaderEntries => {
  const entries = new Map<string, string | undefined | ((request: HttpRequest) => unknown)>()
  let spellings: Map<string, string> | undefined
  for (const [given, value] of entriesOf(input, option)) {
    const name = headerName(given)
    if (name !== given) (spellings ??= new Map()).set(name, given)
    const earlier = entries.get(name)
    const next = typeof value === "function" ? (value as () => unknown) : toHeaderValue(name, value, secrets)
    entries.set(
      name,
      typeof earlier === "string" && typeof next === "string" ? earlier + separatorOf(name) + next : next
    )
  }
  return spellings ? Object.assign(entries, { spellings }) : entries
}
