import { readFileSync } from "node:fs"
import { join } from "node:path"
import { Effect, Either, Layer, Schema, Stream } from "effect"
import { MockTransport, Reply } from "effect-courier/testing"
import { describe, expect, it } from "vitest"
import { onEffect4 } from "../../support/edition.js"
import { moduleFolder, ROOT } from "../../support/generated.js"

const { load } = moduleFolder()
const released = (name: string) =>
  load(readFileSync(join(ROOT, `test/fixtures/generated-0.1.0/${name}.ts.txt`), "utf8"))

describe.skipIf(onEffect4("0.1.0 wrote modules for Effect 3 only"))("a module that 0.1.0 generated", () => {
  it("makes its calls", async () => {
    const { Shop } = await released("calls")
    const mock = MockTransport.layer({
      "GET /v1/users/1": Reply.json({ id: 1, name: "a", password: "p" }),
      "GET /v1/users/2": Reply.json({ detail: "no" }, { status: 404 }),
      "PUT /v1/users/1": Reply.status(204),
      "POST /v1/files": Reply.status(204),
      "PUT /files": Reply.text("a"),
      "POST /v1/chat": Reply.text('data: {"word":"hi"}\n\n', { headers: { "content-type": "text/event-stream" } })
    })
    const calls = Effect.gen(function* () {
      const shop = yield* Shop
      const path = { "user-id": "1" }
      expect(yield* shop.usersGet({ path, query: { since: new Date(0) } })).toEqual({ id: 1, name: "a" })
      expect(yield* Effect.flip(shop.usersGet({ path: { "user-id": "2" } }))).toMatchObject({
        _tag: "NotFound",
        body: { detail: "no" }
      })
      yield* shop.putUser({ path, json: { name: "a", password: "p" } })
      yield* shop.upload({ multipart: { file: Uint8Array.of(1), about: { detail: "d" }, size: 1 } })
      expect([...(yield* shop.convert({ body: Uint8Array.of(1) }))]).toEqual([97])
      expect([...(yield* Stream.runCollect(shop.chatStream()))]).toMatchObject([{ data: { word: "hi" } }])
      return yield* MockTransport.requests
    })
    const layer = Shop.Default.pipe(Layer.provide(Shop.credentials.session({ key: "k" })), Layer.provideMerge(mock))
    const [get, , put, , convert] = await Effect.runPromise(Effect.provide(calls, layer))
    expect([get.url, get.headers.cookie, put.headers["content-type"], put.text, convert.url]).toEqual([
      "https://eu.shop.test/v1/users/1?since=1970-01-01T00%3A00%3A00.000Z",
      "sid=k",
      "application/merge-patch+json",
      '{"name":"a","password":"p"}',
      "https://files.shop.test/files"
    ])
  })

  const at = "2024-02-29T12:00:00.000Z"
  it.each([
    ["Named", { name: "ab" }, { name: "a" }],
    ["Overlap", { a: 1, b: "x" }, { b: "x" }],
    ["Any", { a: 1, b: "x" }, {}],
    ["Pet", { kind: "kitten", lives: 9 }, { kind: "kitten", lives: null }],
    ["Colour", "blue", 1],
    ["Mixed", { id: "a" }, {}],
    ["Tree", { at, children: [{ at, children: [] }] }, { at, children: null }]
  ])("checks %s as it did", async (name, fitting, unfitting) => {
    const schema = (await released("models"))[name]
    expect(Schema.encodeSync(schema)(Schema.decodeUnknownSync(schema)(fitting))).toEqual(fitting)
    expect(Either.isLeft(Schema.decodeUnknownEither(schema)(unfitting))).toBe(true)
  })
})
