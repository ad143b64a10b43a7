/** JSON Schema's constraints. Effect's own filters count UTF-16 units, and know few of the formats. */
import * as Schema from "effect/Schema"
import { FORMATS, regExpOf } from "../../rules/data/stringFormats.js"

/** Constraints, under JSON Schema's names. */
export interface Checks {
  readonly format?: string
  readonly pattern?: string
  readonly minLength?: number
  readonly maxLength?: number
  readonly minimum?: number
  readonly maximum?: number
  readonly exclusiveMinimum?: number
  readonly exclusiveMaximum?: number
  readonly multipleOf?: number
  readonly minItems?: number
  readonly maxItems?: number
  readonly uniqueItems?: boolean
  readonly minProperties?: number
  readonly maxProperties?: number
  /** For lists and objects, which cannot be literals. */
  readonly enum?: ReadonlyArray<unknown>
}

const sortedKeys = (_: string, value: unknown): unknown =>
  typeof value === "object" && value !== null && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : typeof value === "bigint"
      ? `${String(value)}n`
      : value

const canonical = (value: unknown): string => JSON.stringify(value, sortedKeys)
const lengthOf = (text: string): number => text.length - (text.match(/[\u{10000}-\u{10FFFF}]/gu)?.length ?? 0)
const countOf = (fields: object): number => Object.values(fields).filter((value) => value !== undefined).length

// 0.07 / 0.01 is not whole in binary.
const isMultiple = (value: number | bigint, of: number): boolean => {
  if (Number.isInteger(of)) return typeof value === "bigint" ? value % BigInt(of) === 0n : value % of === 0
  const times = Number(value) / of
  return Math.abs(times - Math.round(times)) <= Math.abs(times) * 1e-15
}

type Test = readonly [expected: string, passes: (value: never) => boolean]
type List = ReadonlyArray<unknown>

const TESTS: { readonly [Name in keyof Checks]-?: (limit: NonNullable<Checks[Name]>) => Test } = {
  format: (name) => [`the format ${name}`, FORMATS.get(name) ?? (() => true)],
  pattern: (source) => {
    const pattern = regExpOf(source)
    return [`a match for /${source}/`, (text: string) => pattern?.test(text) ?? true]
  },
  minLength: (n) => [`at least ${String(n)} characters`, (text: string) => lengthOf(text) >= n],
  maxLength: (n) => [`at most ${String(n)} characters`, (text: string) => text.length <= n || lengthOf(text) <= n],
  minimum: (n) => [`at least ${String(n)}`, (value: number) => value >= n],
  maximum: (n) => [`at most ${String(n)}`, (value: number) => value <= n],
  exclusiveMinimum: (n) => [`more than ${String(n)}`, (value: number) => value > n],
  exclusiveMaximum: (n) => [`less than ${String(n)}`, (value: number) => value < n],
  multipleOf: (n) => [`a multiple of ${String(n)}`, (value: number) => isMultiple(value, n)],
  minItems: (n) => [`at least ${String(n)} items`, (items: List) => items.length >= n],
  maxItems: (n) => [`at most ${String(n)} items`, (items: List) => items.length <= n],
  uniqueItems: (on) => ["no item twice", (items: List) => !on || new Set(items.map(canonical)).size === items.length],
  minProperties: (n) => [`at least ${String(n)} fields`, (fields: object) => countOf(fields) >= n],
  maxProperties: (n) => [`at most ${String(n)} fields`, (fields: object) => countOf(fields) <= n],
  enum: (values) => {
    const known = new Set(values.map(canonical))
    return [`one of ${[...known].join(", ")}`, (value: unknown) => known.has(canonical(value))]
  }
}

const withChecks = <A, I>(schema: Schema.Schema<A, I>, checks: ReadonlyArray<Checks>): Schema.Schema<A, I> =>
  checks
    .flatMap((each) => Object.entries(each))
    .map(([name, limit]) => TESTS[name as keyof Checks](limit as never))
    .reduce<Schema.Schema<A, I>>(
      (checked, [description, passes]) =>
        checked.pipe(Schema.filter((value) => passes(value as never), { description })),
      schema
    )

/** A spec may give thousands of strings the same bound. */
const checked = /* @__PURE__ */ new WeakMap<object, Map<string, unknown>>()

/** Adds constraints, each with JSON Schema's name and meaning. */
export const check = <A, I>(schema: Schema.Schema<A, I>, ...checks: ReadonlyArray<Checks>): Schema.Schema<A, I> => {
  const known = checked.get(schema) ?? new Map<string, unknown>()
  const key = canonical(checks)
  if (!known.has(key)) checked.set(schema, known.set(key, withChecks(schema, checks)))
  return known.get(key) as Schema.Schema<A, I>
}
