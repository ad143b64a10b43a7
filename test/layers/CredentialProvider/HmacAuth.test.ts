import { createHmac } from "node:crypto"
import { expect, it } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { HmacAuth, Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN as origin } from "../../support/mock.js"

const secret = "marked-secret"
const routes = { "/a": Reply.text("ok") }
const hex = (text: string) => createHmac("sha256", secret).update(text).digest("hex")
const sent = Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers))
const chunks = () => Stream.make(Buffer.from("he"), Buffer.from("llo"))

it.effect("signs method, URL and timestamp on three lines, anew for each attempt", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a", { query: { q: "é" } }))
    expect(yield* sent).toMatchObject(
      ["1970-01-01T00:00:00Z", "1970-01-01T00:00:07Z"].map((time) => ({
        "x-timestamp": time,
        "x-signature": hex(`GET\n${origin}/a?q=%C3%A9\n${time}`)
      }))
    )
  }).pipe(
    mocked(
      { "/a": [Reply.status(503, { headers: { "retry-after": "7" } }), Reply.text("ok")] },
      {},
      HmacAuth.layer({ origin, secret })
    )
  )
)

it.effect("covers the body on request, streamed or not", () =>
  Effect.gen(function* () {
    const credentials = HmacAuth.make({ origin, secret, includeBody: true })
    for (const body of ["hello", chunks]) yield* Http.post("/a", { body, credentials })
    const headers = { "x-signature": hex(`POST\n${origin}/a\n1970-01-01T00:00:00Z\nhello`) }
    expect(yield* MockTransport.requests).toMatchObject([1, 2].map(() => ({ headers, text: "hello" })))
    const error = yield* Effect.flip(Http.post("/a", { body: chunks(), credentials }))
    expect(error.message).toContain("can be read only once")
  }).pipe(mocked(routes))
)

it.effect("takes other names, text, hash and spellings", () =>
  Effect.gen(function* () {
    const credentials = HmacAuth.make({
      origin,
      secret: "AP8Q",
      secretEncoding: "base64",
      signatureHeader: "Proof",
      timestampHeader: false,
      timestamp: (now) => String(now.getTime()),
      text: ({ timestamp, body }) => [timestamp, ".", body],
      algorithm: "sha512",
      encoding: "base64",
      format: (signature, timestamp) => `t=${timestamp},v1=${signature}`
    })
    yield* Http.post("/a", { json: [1], credentials })
    const [headers] = yield* sent
    const expected = createHmac("sha512", Uint8Array.of(0, 255, 16))
      .update("0.[1]")
      .digest("base64")
    expect([headers!.proof, headers!["x-timestamp"]]).toEqual([`t=0,v1=${expected}`, undefined])
    expect((yield* Effect.flip(Http.post("/a", { body: chunks, credentials }))).message).toContain("includeBody")
  }).pipe(mocked(routes))
)

it.effect("masks the secret and the signature", () =>
  Effect.gen(function* () {
    const error = yield* Effect.flip(Http.get("/a", { credentials: HmacAuth.make({ origin, secret }) }))
    expect(error).toMatchObject({ reason: { body: "REDACTED REDACTED" } })
  }).pipe(mocked({ "/a": ({ headers }) => Reply.text(`${secret} ${headers["x-signature"]}`, { status: 403 }) }))
)

it("names a wrong option", () => {
  expect(() => HmacAuth.make({ origin } as never)).toThrow("HmacAuth.secret")
  expect(() => HmacAuth.make({ origin, secret, algorithm: "md5" as never })).toThrow("HmacAuth.algorithm")
})

it.effect.each([
  ["/a?", "/a"],
  ["/a?q=1#", "/a?q=1"],
  ["/a#part", "/a"]
])("signs %j as the server sees it", ([target, seen]) =>
  Effect.gen(function* () {
    yield* Http.get(target)
    expect(yield* sent).toMatchObject([{ "x-signature": hex(`GET\n${origin}${seen}\n1970-01-01T00:00:00Z`) }])
  }).pipe(mocked(routes, {}, HmacAuth.layer({ origin, secret })))
)
