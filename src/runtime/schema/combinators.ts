/** What JSON Schema can say and Effect's Schema has no word for. */
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import type * as AST from "effect/SchemaAST"
import { parseDateTime, regExpOf } from "../../rules/data/stringFormats.js"
import { isStruct } from "../../rules/data/records.js"
import { named } from "./forms.js"

/** A Schema between JSON and `A`. */
export type Model<A> = Schema.Schema<A, unknown>

/** A Schema of an `A`, whatever it is encoded as. */
export interface Of<A> {
  readonly Type: A
  readonly ast: AST.AST
}

type Outcome = Either.Either<unknown, ParseResult.ParseIssue>
type Parse = (input: unknown) => Outcome

/** Names a schema, and has the compiler confirm that it gives an `A`. A function builds it on first use. */
export const model = <A>(identifier: string, schema: Of<NoInfer<A>> | (() => Of<NoInfer<A>>)): Model<A> => {
  if ("ast" in schema) return named(identifier, schema as Model<A>)
  let built: Model<A> | undefined
  const build = (): Model<A> => (built ??= model<A>(identifier, schema()))
  // Whoever looks finds the struct or union itself, which not every function of Schema would seek behind a `suspend`.
  return Object.defineProperty(Schema.suspend(build), "ast", { get: () => build().ast })
}

/** A schema that works in the same way in both directions, on those of `parts`. */
const combine = <A>(
  title: string,
  parts: ReadonlyArray<Of<unknown>>,
  run: (parsers: ReadonlyArray<Parse>, input: unknown, ast: AST.AST) => Outcome
): Model<A> => {
  const through =
    (compile: (schema: Schema.Schema<unknown>) => Parse) =>
    (...schemas: ReadonlyArray<Schema.Schema<unknown>>) => {
      const parsers = schemas.map((schema) => compile(schema))
      return (input: unknown, _: AST.ParseOptions, ast: AST.AST) =>
        run(parsers, input, ast) as Either.Either<never, ParseResult.ParseIssue>
    }
  const declared = Schema.declare(
    parts as ReadonlyArray<Schema.Schema<unknown>>,
    { decode: through(ParseResult.decodeUnknownEither), encode: through(ParseResult.encodeUnknownEither) },
    { title }
  )
  return declared as unknown as Model<A>
}

const isNested = (value: unknown): value is Readonly<Record<string, unknown>> => Array.isArray(value) || isStruct(value)

/** How much of `input` is in `output`. A tag that was filled in does not count. */
const keptOf = (input: unknown, output: unknown): number => {
  if (input === undefined || output === undefined) return 0
  // It was read as empty. That settles a tie, but never outweighs a value.
  if (input === null && output !== null) return 2 ** -24
  if (!isNested(input) || !isNested(output)) return 1
  return Object.entries(output).reduce((sum, [key, item]) => sum + keptOf(input[key], item), 1)
}

/** The fields of them all. Of two with one name, the first wins. */
const merged = (values: ReadonlyArray<object>): object =>
  Object.fromEntries(
    values
      .toReversed()
      .flatMap((value): Array<[string, unknown]> => Object.entries(value))
      .filter(([, value]) => value !== undefined)
  )

/** Of the members that fit, the one that keeps the most. With `merge`, an object gets the fields of them all. */
const bestOf = (parsers: ReadonlyArray<Parse>, input: unknown, ast: AST.AST, merge: boolean): Outcome => {
  const whole = keptOf(input, input)
  const fits: Array<{ readonly value: unknown; readonly size: number }> = []
  const issues: Array<ParseResult.ParseIssue> = []
  for (const parse of parsers) {
    const outcome = parse(input)
    if (Either.isLeft(outcome)) issues.push(outcome.left)
    else {
      const size = keptOf(input, outcome.right)
      if (size >= whole) return outcome
      fits.push({ value: outcome.right, size })
    }
  }
  const values = fits.sort((a, b) => b.size - a.size).map(({ value }) => value)
  if (values.length === 0) return Either.left(new ParseResult.Composite(ast, input, issues as [ParseResult.ParseIssue]))
  return Either.right(merge && values.every(isStruct) ? merged(values) : values[0])
}

const fitting =
  (merge: boolean) =>
  <const Members extends ReadonlyArray<Of<unknown>>>(...members: Members): Model<Members[number]["Type"]> =>
    combine("one of several shapes", members, (parsers, input, ast) => bestOf(parsers, input, ast, merge))

type Choice = <const Members extends ReadonlyArray<Of<unknown>>>(...members: Members) => Model<Members[number]["Type"]>

/** The member that keeps the most of the value. `Schema.Union` takes the first that fits, and drops the other fields. */
export const oneOf: Choice = fitting(false)

/** Keeps the fields of every member that fits. */
export const anyOf: Choice = fitting(true)

const failAt = (key: string, input: unknown, issue: ParseResult.ParseIssue): Outcome =>
  Either.left(new ParseResult.Pointer(key, input, issue))

/** A member of a union, for the values of a discriminator that lead to it. */
export const tagged = <A, const Key extends string, const Tag extends AST.LiteralValue>(
  member: Of<A>,
  key: Key,
  tags: readonly [Tag, ...Array<Tag>]
): Model<A & Readonly<Record<Key, Tag>>> => {
  const expected = Schema.Literal(...tags).ast
  return combine(`an object whose ${key} is ${String(expected)}`, [member], ([parse], input, ast) => {
    if (!isStruct(input) || parse === undefined) return Either.left(new ParseResult.Type(ast, input))
    const tag = input[key]
    if (!tags.includes(tag as Tag)) return failAt(key, input, new ParseResult.Type(expected, tag))
    return Either.map(parse(input), (value) => ({ ...(value as object), [key]: tag }))
  })
}

interface Case {
  readonly schema: Of<unknown>
  /** The values of the discriminator that lead to it. Without them, any that no other member has. */
  readonly tags?: ReadonlyArray<AST.LiteralValue>
  /** The tag that a value without one is given. */
  readonly fill?: AST.LiteralValue
  /** Whether it takes every value that has no tag, or one that no member has. */
  readonly isDefault?: boolean
}

/** A union by the field `key`. Only the member that a tag names is tried, so only that one is blamed. */
export const discriminated = <const Cases extends ReadonlyArray<Case>>(
  key: string,
  cases: Cases
): Model<Cases[number]["schema"]["Type"]> => {
  const expected = Schema.Literal(...new Set(cases.flatMap(({ tags = [] }) => tags))).ast
  const fallback = cases.filter(({ isDefault }) => isDefault)
  const untagged = fallback.length > 0 ? fallback : cases.filter(({ tags }) => tags === undefined)
  const casesFor = (tag: unknown): ReadonlyArray<Case> => {
    if (tag === undefined) return fallback.length > 0 ? fallback : cases
    const named = cases.filter(({ tags }) => tags?.includes(tag as AST.LiteralValue))
    return named.length > 0 ? named : untagged
  }
  const schemas = cases.map(({ schema }) => schema)
  return combine(`an object with a ${key}`, schemas, (parsers, input, ast) => {
    if (!isStruct(input)) return bestOf(parsers, input, ast, false)
    const tag = Object.hasOwn(input, key) ? input[key] : undefined
    const [first, ...more] = casesFor(tag ?? undefined).map((each): Parse => {
      const parse = parsers[cases.indexOf(each)] as Parse
      return tag === undefined && each.fill !== undefined ? () => parse({ ...input, [key]: each.fill }) : parse
    })
    if (first === undefined) return failAt(key, input, new ParseResult.Type(expected, tag))
    return more.length === 0 ? first(input) : bestOf([first, ...more], input, ast, false)
  })
}

interface Rest {
  /** For the fields whose names match. Each that matches applies. */
  readonly patterns?: ReadonlyArray<readonly [pattern: string, schema: Of<unknown>]>
  /** For all others. Without it they are dropped. */
  readonly others?: Of<unknown>
  /** Fields that do not travel in this direction. */
  readonly omit?: ReadonlyArray<string>
}

/** An object with further fields. An index signature would also be applied to the named ones. */
export const withRest = <A>(
  struct: Of<A> & { readonly fields: object },
  { patterns = [], others, omit = [] }: Rest
): Model<A & Readonly<Record<string, unknown>>> => {
  const named = new Set([...Object.keys(struct.fields), ...omit])
  const tests = patterns.map(([source]) => regExpOf(source))
  const parts = [struct, ...patterns.map(([, schema]) => schema), ...(others ? [others] : [])]
  return combine("an object", parts, ([parseNamed, ...parsers], input, ast) => {
    if (!isStruct(input) || parseNamed === undefined) return Either.left(new ParseResult.Type(ast, input))
    return Either.flatMap(parseNamed(input), (known) => {
      // An empty Struct gives its input back as it is.
      const fields = Object.entries(known as object).filter(([key]) => Object.hasOwn(struct.fields, key))
      for (const [key, value] of Object.entries(input)) {
        if (named.has(key) || value === undefined) continue
        const matching = parsers.filter((_, at) => tests[at]?.test(key))
        const values: Array<unknown> = []
        for (const parse of matching.length > 0 ? matching : parsers.slice(tests.length)) {
          const outcome = parse(value)
          if (Either.isLeft(outcome)) return failAt(key, input, outcome.left)
          values.push(outcome.right)
        }
        if (values.length > 0)
          fields.push([key, values.length > 1 && values.every(isStruct) ? merged(values) : values[0]])
      }
      return Either.right(Object.fromEntries(fields))
    })
  })
}

type Wider<Value> = Value extends string ? string & {} : Value extends number ? number & {} : never

/** An enum that also takes other values of the same type. */
export const openEnum = <const Value extends string | number>(
  ...known: ReadonlyArray<Value>
): Schema.Schema<Value | Wider<Value>> => {
  const kinds = new Set(known.map((value) => (typeof value === "string" ? Schema.String : Schema.JsonNumber)))
  return Schema.make(Schema.Union(...kinds).ast)
}

/** RFC 3339 text as a `Date`. `Schema.Date` takes whatever `new Date` does, in the local time zone. */
export const DateTime: Schema.Schema<Date, string> = named(
  "an RFC 3339 date and time",
  Schema.transformOrFail(Schema.String, Schema.ValidDateFromSelf, {
    decode: (text, _, ast) => Either.fromNullable(parseDateTime(text), () => new ParseResult.Type(ast, text)),
    encode: (date) => Either.right(date.toISOString())
  })
)
