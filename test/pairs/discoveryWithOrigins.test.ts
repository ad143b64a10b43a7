import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import {
  Bearer,
  Courier,
  HmacAuth,
  Http,
  MemoryBreaker,
  MemoryCache,
  MemoryCookieJar,
  StaticBackends
} from "effect-courier"
import { Reply } from "effect-courier/testing"
import { counting, FRESH, seen } from "../support/cache.js"
import { elapse, mocked, ORIGIN as origin, sentAt } from "../support/mock.js"
import { httpServer } from "../support/servers.js"
import { kindOf, redirect, sent } from "./support.js"

const [A, B] = ["https://a.test", "https://b.test"]
const ok = Reply.text("ok")
const balanced = (routes, ...layers) =>
  mocked(
    routes,
    {},
    Layer.mergeAll(StaticBackends.layer({ origin, backends: [A, B], strategy: "round-robin" }), ...layers)
  )

it.effect("one backend's cookie goes to the next, but not to a backend that is called by its own name", () =>
  Effect.gen(function* () {
    yield* Effect.all([Http.get("/a"), Http.get("/a"), Http.get(`${A}/a`)])
    expect(yield* sent(({ backend, headers }) => [backend, headers.cookie])).toEqual([
      [A, undefined],
      [B, "id=1"],
      [A, undefined]
    ])
  }).pipe(balanced({ "/a": Reply.text("ok", { headers: { "set-cookie": "id=1" } }) }, MemoryCookieJar.layer()))
)

it.effect("a redirect to a backend's own name is to another origin", () =>
  Effect.gen(function* () {
    yield* Http.get("/a")
    expect(yield* sent(({ headers }) => headers.authorization)).toEqual(["Bearer key", undefined])
  }).pipe(
    balanced({ "/a": ({ backend }) => redirect(302, `${backend}/b`), "/b": ok }, Bearer.layer({ origin, token: "key" }))
  )
)

it.effect("a signature is the same for every backend", () =>
  Effect.gen(function* () {
    yield* Effect.all([Http.get("/a"), Http.get("/a")])
    const [first, second] = yield* sent(({ headers }) => headers["x-signature"])
    expect([first.length, second]).toEqual([64, first])
  }).pipe(balanced({ "/a": ok }, HmacAuth.layer({ origin, secret: "key" })))
)

it.effect("the backends share entries, and a write to one drops what another gave", () =>
  Effect.gen(function* () {
    expect(yield* Effect.all([seen(), seen(), Effect.zipRight(Http.put("/a"), seen())])).toEqual([
      "miss 1",
      "hit 1",
      "miss 2"
    ])
  }).pipe(balanced({ "GET /a": counting(FRESH), "PUT /a": ok }, MemoryCache.layer()))
)

it.effect("a pause that one backend announces holds for all", () =>
  Effect.gen(function* () {
    yield* elapse(Http.get("/a"))
    expect(yield* sentAt).toEqual([0, 5000])
  }).pipe(balanced({ "/a": [Reply.status(429, { headers: { "retry-after": "5" } }), ok] }))
)

it.effect("a named breaker is one for all backends", () =>
  Effect.gen(function* () {
    const call = Effect.flip(Http.get("/a", { breaker: { key: "search" }, retry: false }))
    expect((yield* Effect.all([call, call, call])).map(kindOf)).toEqual(["Status", "Status", "CircuitOpen"])
  }).pipe(balanced({ "/a": Reply.status(500) }, MemoryBreaker.layer({ consecutiveFailures: 2 })))
)

it.effect("a POST that one backend may have carried out goes to no other", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.flip(Http.post("/a")))
    expect(yield* sentAt).toHaveLength(1)
  }).pipe(balanced({ "/a": [Reply.fail(), ok] }))
)

it.scopedLive("allow judges the URL's host by its patterns, and the backend by its address", () =>
  Effect.gen(function* () {
    const server = yield* httpServer((request, response) => response.end(request.headers.host))
    const outcome = (allow) =>
      Http.get("http://users.test/").pipe(
        Effect.flatMap(({ text }) => text),
        Effect.catchAll((error) => Effect.succeed(kindOf(error))),
        Effect.provide(
          Layer.provide(
            Courier.layer({ allow }),
            StaticBackends.layer({ origin: "http://users.test", backends: [server.url] })
          )
        )
      )
    const refusing = [
      "public",
      { addresses: "any", hosts: ["other.test"] },
      { addresses: "any", denyHosts: ["127.0.0.0/8"] },
      { addresses: "any", denyHosts: ["users.test"] }
    ]
    expect(yield* Effect.forEach(refusing, outcome)).toEqual(Array(4).fill("Blocked"))
    expect(server.accepted()).toBe(0)
    expect(yield* outcome({ addresses: "any", hosts: ["users.test"] })).toBe("users.test")
  })
)
