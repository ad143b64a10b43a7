import { expect, it } from "@effect/vitest"
import { Context, Effect, Layer, Redacted } from "effect"
import { Http, HttpRequest, Signer } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN as origin } from "../../support/mock.js"

const routes = { "/": Reply.text("ok") }
const append = (word: string) => (request: HttpRequest) =>
  HttpRequest.setHeader(request, "x-chain", (request.headers["x-chain"] ?? "") + word)
const chains = Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers["x-chain"]))
class Word extends Context.Tag("Word")<Word, string>() {}

it.effect("chains layers, then values, in order, whether they give a request, a Promise or an Effect", () =>
  Effect.gen(function* () {
    const credentials = [
      Signer.make({ origin, sign: async (request) => append("c")(request) }),
      Signer.make({ origin, sign: append("d") })
    ]
    yield* Http.get("/", { credentials })
    yield* Http.get("https://other.test/", { credentials })
    expect(yield* chains).toEqual(["abcd", undefined])
  }).pipe(
    mocked(
      routes,
      {},
      Layer.mergeAll(
        Signer.layer({ origin, sign: append("a") }),
        Signer.layer({ origin, sign: (request) => Effect.map(Word, (word) => append(word)(request)) })
      ).pipe(Layer.provide(Layer.succeed(Word, "b")))
    )
  )
)

it.effect("a nearer signer replaces one of its name, and signs each attempt afresh", () =>
  Effect.gen(function* () {
    const sign = (request: HttpRequest) => append(String(request.attempt))(request)
    yield* elapse(Http.get("/", { credentials: Signer.make({ origin, name: "n", sign }) }))
    expect(yield* chains).toEqual(["1", "2"])
  }).pipe(
    mocked({ "/": [Reply.status(503), Reply.text("ok")] }, {}, Signer.layer({ origin, name: "n", sign: append("far") }))
  )
)

it.effect("a signer that fails, throws or forgets to return fails the call before it is sent", () =>
  Effect.gen(function* () {
    for (const [sign, text] of [
      [() => Effect.fail(new Error("no key")), "no key"],
      [() => Promise.reject(new Error("no vault")), "no vault"],
      [() => JSON.parse("{"), "JSON"],
      [() => undefined, "a copy of its request"]
    ] as const) {
      const error = yield* Effect.flip(Http.get("/", { credentials: Signer.make({ origin, sign: sign as never }) }))
      expect(error).toMatchObject({ reason: { _tag: "Credentials" }, sent: false })
      expect(error.message).toContain(text)
    }
    expect(yield* chains).toEqual([])
  }).pipe(mocked(routes))
)

it.effect("masks a Redacted signature that the server echoes", () =>
  Effect.gen(function* () {
    const sign = HttpRequest.setHeader("x-proof", Redacted.make("marked-proof"))
    const error = yield* Effect.flip(Http.get("/", { credentials: Signer.make({ origin, sign }) }))
    expect(error).toMatchObject({ reason: { body: "bad REDACTED" } })
  }).pipe(mocked({ "/": ({ headers }) => Reply.text(`bad ${headers["x-proof"]}`, { status: 403 }) }))
)
