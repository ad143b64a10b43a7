/** Servers write `null` where their spec has none: Go for a nil slice, map or pointer, and Python for `None`. */
import * as Either from "effect/Either"
import * as ParseResult from "effect/ParseResult"
import * as Schema from "effect/Schema"
import { isStruct } from "../../rules/data/records.js"
import type { Model, Of } from "./combinators.js"

// Each is one more member of a field's union. A transformation of the whole struct would check all below it again at
// each level, and `Schema.partial` would refuse the model.
const nullAs = <A>(to: Schema.Schema<A>, make: () => A): Schema.Schema<A, null> =>
  Schema.transformOrFail(Schema.Null, to, {
    strict: true,
    decode: () => Either.right(make()),
    encode: (value, _, ast) => Either.left(new ParseResult.Type(ast, value))
  })

const ABSENT = /* @__PURE__ */ nullAs(Schema.Undefined, () => undefined)

/** An optional field, whose `null` is read as `undefined`. */
export const optional = <A>(schema: Of<A>): Schema.optional<Model<A>> =>
  Schema.optional(Schema.make<A, unknown>(Schema.Union(Schema.make(schema.ast), ABSENT).ast))

/** A list or a map, whose `null` is read as an empty one. */
export const orEmpty = <A>(kind: "list" | "map", schema: Of<A>): Model<A> => {
  const empty =
    kind === "list"
      ? nullAs(Schema.Array(Schema.Never), () => [])
      : nullAs(Schema.Record({ key: Schema.String, value: Schema.Never }), () => ({}))
  return Schema.make(Schema.Union(Schema.make(schema.ast), empty).ast)
}

/** JSON has no `undefined`, so only objects that the decoder made are changed. */
const dropAbsent = (value: unknown): unknown => {
  if (Array.isArray(value)) value.forEach(dropAbsent)
  else if (isStruct(value)) {
    for (const key in value) if (dropAbsent(value[key]) === undefined) Reflect.deleteProperty(value, key)
  }
  return value
}

/** The schema of a response, built on first use. A field that was read as `undefined` is left out. */
export const tolerant = <A>(build: () => Of<A>): Model<A> =>
  Schema.suspend(() => {
    const by = { strict: true, decode: dropAbsent, encode: (value: unknown) => value } as const
    return Schema.make<A, unknown>(Schema.transform(Schema.make<unknown>(build().ast), Schema.Unknown, by).ast)
  })
