import { inspect } from "node:util"
import { expect, it } from "@effect/vitest"
import { Config, Context, Effect, Layer, Redacted } from "effect"
import { ApiKey, BasicAuth, Bearer, type Credential, HmacAuth, Http, HttpRequest, OpenApiRuntime } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN as origin } from "../support/mock.js"

const ok = { "/{+any}": Reply.text("ok") }
const moved = (location: string) => Reply.status(302, { headers: { location } })
const authorizations = Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers.authorization))
const SECRET = "s3cr3t-value"
const BASIC = btoa(`ann:${SECRET}`)

for (const [name, layer, shown] of [
  ["Bearer", Bearer.layer({ origin, token: Redacted.make(`${SECRET}\n`) }), `"Bearer ${SECRET}"`],
  ["BasicAuth", BasicAuth.layer({ origin, username: "ann", password: Config.succeed(SECRET) }), `"Basic ${BASIC}"`],
  ["ApiKey in a header", ApiKey.layer({ origin: Config.succeed(origin), key: SECRET }), `"x-api-key":"${SECRET}"`],
  ["ApiKey in the query", ApiKey.layer({ origin, key: Effect.succeed(SECRET), query: "key" }), `?key=${SECRET}`]
] as const) {
  it.effect(`${name} goes to its origin and no other`, () =>
    Effect.gen(function* () {
      yield* Http.get("/a")
      for (const url of ["http://api.test/c", "https://api.test:8443/c", "https://sub.api.test/c"]) yield* Http.get(url)
      const carried = (yield* MockTransport.requests).map(({ url, headers }) =>
        JSON.stringify([url, headers]).includes(shown)
      )
      expect(carried).toEqual([true, true, false, false, false, false])
    }).pipe(mocked({ "/a": moved("/b"), "/b": moved("https://other.test/c"), ...ok }, {}, layer))
  )

  it.effect(`${name} shows in no error and in no response's url`, () =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(Http.get("/a"))
      const { url, redirects } = yield* Http.get("/moved", { ok: "any" })
      const printed = inspect([error, JSON.stringify(error), url, redirects], { depth: 9 })
      expect(printed).not.toContain(SECRET)
      expect(printed).not.toContain(BASIC)
    }).pipe(
      mocked(
        { "/moved": moved("/a"), "/a": (request) => Reply.json([request.url, request.headers], { status: 400 }) },
        {},
        layer
      )
    )
  )
}

it.effect("a call's credential or header outranks the client's", () =>
  Effect.gen(function* () {
    yield* Http.get("/", { credentials: BasicAuth.make({ origin, username: "a", password: "b" }) })
    yield* Http.get("/", { headers: { Authorization: "own" } })
    yield* Http.get("/", { credentials: Bearer.make({ origin: "https://other.test", token: "other" }) })
    expect(yield* authorizations).toEqual(["Basic YTpi", "own", "Bearer client"])
  }).pipe(mocked(ok, {}, Bearer.layer({ origin, token: "client" })))
)

it.effect("an Effect runs for each call, with its layer's services or else the call's", () => {
  const Token = Context.GenericTag<string>("Token")
  const layer = Layer.provide(Bearer.layer({ origin, token: Token }), Layer.succeed(Token, "built"))
  return Effect.gen(function* () {
    yield* Http.get("/")
    yield* Effect.provideService(Http.get("/"), Token, "call")
    expect(yield* authorizations).toEqual(["Bearer built", "Bearer call"])
  }).pipe(mocked(ok, {}, layer))
})

it.effect("a token that fails, is empty, is malformed or hangs sends nothing", () =>
  Effect.gen(function* () {
    const call = (token: string | Effect.Effect<string, unknown>) =>
      elapse(Effect.flip(Http.get("/", { credentials: Bearer.make({ origin, token }) })))
    expect(yield* call(Effect.fail(new Error("locked")))).toMatchObject({ reason: { _tag: "Credentials" } })
    expect((yield* call(" ")).message).toContain("empty")
    expect((yield* call("top\r\nsecret: 1")).message).toMatch(/^(?!.*secret).*authorization/s)
    expect((yield* call(Effect.never))._tag).toBe("TimeoutError")
    expect(yield* authorizations).toEqual([])
  }).pipe(mocked(ok))
)

const session: Credential<string> = {
  kind: "header:Authorization",
  origins: [origin],
  prepare: (_, send) =>
    send("POST", `${origin}/token`).pipe(
      Effect.flatMap(({ text }) => text),
      Effect.map((token) => ({ token, identity: "me" }))
    ),
  sign: (request, token) => Effect.succeed(HttpRequest.setHeader(request, "authorization", Redacted.make(token))),
  challenge: () => Effect.succeed(true)
}
const tokens = { "POST /token": [Reply.text("first"), Reply.text("second")] }

it.effect("a provider fetches through send, and an accepted challenge resends once", () =>
  Effect.gen(function* () {
    expect(yield* Effect.flip(Http.post("/a", { json: 1, credentials: session }))).toMatchObject({ status: 401 })
    expect(yield* authorizations).toEqual([undefined, "first", undefined, "second"])
  }).pipe(mocked({ ...tokens, "/a": Reply.status(401) }, { retry: false, concurrency: 1 }))
)

it.effect("a header's kind ignores case", () =>
  Effect.gen(function* () {
    yield* Http.get("/a", { headers: { authorization: "own" } })
    expect(yield* authorizations).toEqual(["own"])
  }).pipe(mocked({ ...tokens, ...ok }, { credentials: session }))
)

for (const [name, make] of [
  ["Bearer", (token) => Bearer.make({ origin, token })],
  ["BasicAuth", (password) => BasicAuth.make({ origin, username: "ann", password })],
  ["HmacAuth", (secret) => HmacAuth.make({ origin, secret })]
]) {
  it.effect(`${name} sends nothing once its Redacted has been wiped`, () =>
    Effect.gen(function* () {
      const secret = Redacted.make(SECRET)
      const call = Http.get("/a", { credentials: make(secret) })
      yield* Effect.repeatN(call, 1)
      Redacted.unsafeWipe(secret)
      expect((yield* Effect.exit(call))._tag).toBe("Failure")
      expect(yield* MockTransport.requests).toHaveLength(2)
    }).pipe(mocked(ok))
  )
}

it.effect("a key that cannot go into its cookie is an error, and not a defect", () =>
  Effect.gen(function* () {
    const { reason } = yield* Effect.flip(Http.get("/a"))
    expect([reason._tag, reason.description]).toEqual(["Credentials", expect.stringContaining("semicolon")])
  }).pipe(mocked(ok, {}, OpenApiRuntime.apiKey(origin, { cookie: "key" })({ key: "a;b" })))
)
