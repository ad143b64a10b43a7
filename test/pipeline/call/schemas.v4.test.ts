import { Effect, Schema } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { describe, expect, it } from "../../v4/vitest.js"
import { answered, failure } from "./support.js"

const get = (options, reply) => Http.get("/a", options).pipe(answered(reply))

describe("a schema from Effect 4", () => {
  class Item extends Schema.Class("Item")({
    at: Schema.DateFromString,
    n: Schema.NumberFromString.check(Schema.isGreaterThan(0)),
    tag: Schema.String.pipe(Schema.withDecodingDefault(Effect.succeed("x")))
  }) {}
  const schema = Schema.Array(Item)
  const at = "1970-01-01T00:00:00.000Z"

  it.effect("decodes, with transformations", () =>
    Effect.map(get({ schema, response: true }, Reply.json([{ at, n: "2" }])), ({ status, value }) =>
      expect([status, value]).toStrictEqual([200, [new Item({ at: new Date(0), n: 2, tag: "x" })]])
    )
  )

  it.effect.each([
    [{ at, n: "-2" }, /at \[0\]\.n: expected a value greater than 0, got "-2"$/],
    [{ at }, /at \[0\]\.n: is missing$/]
  ])("names the bad field of %j", ([item, message]) =>
    Effect.map(failure(Http.get("/a", { schema }), Reply.json([item])), (error) => {
      expect(error.reason).toMatchObject({ _tag: "Decode", path: [0, "n"] })
      expect(error.message).toMatch(message)
    })
  )

  it.effect("keeps its fallbacks, through recursion too", () => {
    const n = Schema.Number.pipe(Schema.catchDecoding(() => Effect.succeedSome(0)))
    const List = Schema.Struct({ n, next: Schema.optional(Schema.suspend(() => List)) })
    return Effect.map(get({ schema: List }, Reply.json({ n: 1, next: { n: "x" } })), (value) =>
      expect(value).toEqual({ n: 1, next: { n: 0 } })
    )
  })

  it.effect("fills in an error's tag", () =>
    Effect.gen(function* () {
      class Gone extends Schema.TaggedError()("Gone", { message: Schema.String }) {}
      const call = Http.get("/a", { errors: { "4xx": Gone } })
      const error = yield* failure(call, Reply.json({ message: "m" }, { status: 410 }))
      expect(error).toBeInstanceOf(Gone)
      expect(error.message).toBe("m")
    })
  )
})
