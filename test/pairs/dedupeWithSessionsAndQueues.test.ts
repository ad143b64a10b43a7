import { expect, it } from "@effect/vitest"
import { Effect, Schedule } from "effect"
import { Http, MemoryCookieJar } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { after } from "../support/limits.js"
import { elapse, mocked } from "../support/mock.js"
import { kindOf, sent } from "./support.js"

const slow = Reply.text("0123456789", { delay: 1000 })
const sharing = (routes, layer?, options = {}) => mocked(routes, { dedupe: true, ...options }, layer)
const text = (options = {}, url = "/a") => Effect.flatMap(Http.get(url, options), (response) => response.text)
/** Each call's text, or the kind of its error. */
const outcomes = (...calls) =>
  elapse(
    Effect.forEach(calls, (call) => Effect.catchAll(call, (error) => Effect.succeed(kindOf(error))), {
      concurrency: "unbounded"
    })
  )

it.effect("a call after a login does not join a request from before it", () =>
  Effect.gen(function* () {
    const loggedIn = after(10, Effect.zipRight(Http.post("/login"), text()))
    expect(yield* outcomes(text(), loggedIn)).toEqual(["nobody", "id=alice"])
  }).pipe(
    sharing(
      {
        "GET /a": ({ headers }) => Reply.text(headers.cookie ?? "nobody", { delay: 1000 }),
        "POST /login": Reply.status(204, { headers: { "set-cookie": "id=alice" } })
      },
      MemoryCookieJar.layer()
    )
  )
)

it.effect("a tenant who is out of quota holds up no other", () =>
  Effect.gen(function* () {
    const tenant = (key) => ({ limits: [{ key, limit: 1, per: "20 seconds" }] })
    yield* text(tenant("spent"), "/b")
    expect(yield* outcomes(text(tenant("spent")), text({ ...tenant("rested"), timeout: 5000 }))).toEqual(
      Array(2).fill("0123456789")
    )
  }).pipe(sharing({ "GET /a": slow, "GET /b": Reply.text("") }))
)

it.effect("an urgent call does not wait at the priority of a request that is queued", () =>
  Effect.gen(function* () {
    const busy = [1, 2, 3].map((n) => text({}, `/a?n=${n}`))
    const urgent = after(10, text({ priority: 9, timeout: 2500 }))
    expect((yield* outcomes(...busy, text({ priority: -1 }), urgent)).at(-1)).toBe("0123456789")
  }).pipe(sharing({ "GET /a": slow }, undefined, { concurrency: 1 }))
)

it.effect("a client's random keys do not keep its GETs from being hedged or shared", () =>
  Effect.gen(function* () {
    yield* elapse(Effect.all([Http.get("/a"), Http.get("/a")], { concurrency: 2 }))
    expect(yield* sent(({ at }) => at)).toEqual([0, 100])
  }).pipe(
    mocked(
      { "/a": [Reply.never, Reply.text("ok")] },
      { idempotencyKey: true, dedupe: true, hedge: Schedule.fromDelay(100) }
    )
  )
)
