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

// `Schema.Never` as the item would say the same, but `Arbitrary` refuses it.
const nullAsEmpty = <A extends object>(any: Schema.Schema<A>, make: () => A): Schema.Schema<A, null> =>
  nullAs(any.pipe(Schema.filter((value) => Object.keys(value).length === 0, { description: "nothing" })), make)

const EMPTY = {
  list: /* @__PURE__ */ nullAsEmpty(/* @__PURE__ */ Schema.Array(Schema.Unknown), () => []),
  map: /* @__PURE__ */ nullAsEmpty(
    /* @__PURE__ */ Schema.Record({ key: Schema.String, value: Schema.Unknown }),
    () => ({})
  )
}

const or = <A>(schema: Of<A>, other: Of<unknown>): Model<A> => Schema.Union(schema as Model<A>, other as Model<A>)

/** Most fields are one of a few strings and numbers, and each Schema is a new class. */
const optionals = /* @__PURE__ */ new WeakMap<object, unknown>()

/** An optional field, whose `null` is read as `undefined`. */
export const optional = <A>(schema: Of<A>): Schema.optional<Model<A>> => {
  if (!optionals.has(schema)) optionals.set(schema, Schema.optional(or(schema, ABSENT)))
  return optionals.get(schema) as Schema.optional<Model<A>>
}

/** A list or a map, whose `null` is read as an empty one. */
export const orEmpty = <A>(kind: "list" | "map", schema: Of<A>): Model<A> => or(schema, EMPTY[kind])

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
