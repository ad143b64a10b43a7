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
  if ("ast" in schema) return named(identifier, Schema.make<A, unknown>(schema.ast))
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
    parts.map(({ ast }) => Schema.make<unknown>(ast)),
    { decode: through(ParseResult.decodeUnknownEither), encode: through(ParseResult.encodeUnknownEither) },
    { title }
  )
  return Schema.make(declared.ast)
}

const sizeOf = (value: unknown): number => {
  if (!Array.isArray(value) && !isStruct(value)) return value === undefined ? 0 : 1
  return Object.values(value).reduce<number>((sum, item) => sum + sizeOf(item), 1)
}

const fitting =
  (merge: boolean) =>
  <const Members extends ReadonlyArray<Of<unknown>>>(...members: Members): Model<Members[number]["Type"]> =>
    combine("one of several shapes", members, (parsers, input, ast) => {
      const whole = sizeOf(input)
      const fits: Array<{ readonly value: unknown; readonly size: number }> = []
      const issues: Array<ParseResult.ParseIssue> = []
      for (const parse of parsers) {
        const outcome = parse(input)
        if (Either.isLeft(outcome)) issues.push(outcome.left)
        else {
          const size = sizeOf(outcome.right)
          if (size >= whole) return outcome
          fits.push({ value: outcome.right, size })
        }
      }
      const values = fits.sort((a, b) => b.size - a.size).map(({ value }) => value)
      if (values.length === 0)
        return Either.left(new ParseResult.Composite(ast, input, issues as [ParseResult.ParseIssue]))
      if (!merge || !values.every(isStruct)) return Either.right(values[0])
      const fields = values.reverse().flatMap((value) => Object.entries(value))
      return Either.right(Object.fromEntries(fields.filter(([, value]) => value !== undefined)))
    })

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

interface Rest {
  /** For the fields whose names match. */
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
  const tests = [...patterns.map(([source]) => regExpOf(source)), /(?:)/]
  const parts = [struct, ...patterns.map(([, schema]) => schema), ...(others ? [others] : [])]
  return combine("an object", parts, ([parseNamed, ...parsers], input, ast) => {
    if (!isStruct(input) || parseNamed === undefined) return Either.left(new ParseResult.Type(ast, input))
    return Either.flatMap(parseNamed(input), (known) => {
      // An empty Struct gives its input back as it is.
      const fields = Object.entries(known as object).filter(([key]) => Object.hasOwn(struct.fields, key))
      for (const [key, value] of Object.entries(input)) {
        if (named.has(key) || value === undefined) continue
        const outcome = parsers[tests.findIndex((pattern) => pattern?.test(key))]?.(value)
        if (outcome === undefined) continue
        if (Either.isLeft(outcome)) return failAt(key, input, outcome.left)
        fields.push([key, outcome.right])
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
