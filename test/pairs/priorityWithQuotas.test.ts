import { expect, it } from "@effect/vitest"
import { Effect, Schedule } from "effect"
import { Http, TokenBucket } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { after, together } from "../support/limits.js"
import { elapse, mocked } from "../support/mock.js"
import { atRest, redirect, sent } from "./support.js"

const slow = Reply.text("ok", { delay: 100 })
const timeline = sent(({ path, at }) => `${path} ${at}`)
const order = sent(({ path }) => path)
const tenant = (key) => ({ limits: [{ key, limit: 1, per: 1000 }] })

it.effect("behind a bulkhead, priority orders the calls and the rate still holds", () =>
  Effect.gen(function* () {
    yield* elapse(together([Http.get("/first"), Http.get("/low"), Http.get("/high", { priority: 1 })]))
    expect(yield* timeline).toEqual(["/first 0", "/high 1000", "/low 2000"])
    yield* atRest
  }).pipe(mocked({ "/{name}": slow }, { concurrency: 1 }, TokenBucket.layer({ limit: 1, per: 1000 })))
)

it.effect("a quota's own queue is first come, first served", () =>
  Effect.gen(function* () {
    yield* elapse(together([Http.get("/first"), Http.get("/low"), Http.get("/high", { priority: 1 })]))
    expect(yield* timeline).toEqual(["/first 0", "/low 1000", "/high 2000"])
  }).pipe(mocked({ "/{name}": slow }, tenant("a")))
)

it.effect("a tenant who is out of quota holds up no other, whatever the priority", () =>
  Effect.gen(function* () {
    const urgent = Http.get("/a", { ...tenant("a"), priority: 9 })
    yield* elapse(together([urgent, urgent, Http.get("/b", tenant("b"))]))
    expect(yield* timeline).toEqual(["/a 0", "/b 0", "/a 1000"])
  }).pipe(mocked({ "/{name}": slow }, { concurrency: 2 }))
)

it.effect.each([1, 2, "adaptive"])("a tenant's waiting calls hold no permit, with a concurrency of %s", (concurrency) =>
  Effect.gen(function* () {
    const spent = Array.from({ length: 20 }, (_, n) => Http.get(`/a${n}`, tenant("a")))
    yield* elapse(together([...spent, after(200, Http.get("/b", tenant("b")))]))
    const later = spent.slice(1).map((_, n) => `/a${n + 1} ${1000 * (n + 1)}`)
    expect(yield* timeline).toEqual(["/a0 0", "/b 200", ...later])
    yield* atRest
  }).pipe(mocked({ "/{name}": slow }, { concurrency }))
)

it.effect("a call whose quota has come back waits for a permit again, and can time out there", () =>
  Effect.gen(function* () {
    const [first, second] = [Http.get("/a", tenant("a")), Http.get("/a", tenant("a"))]
    const late = Effect.flip(Http.get("/late", { ...tenant("c"), timeout: 1500 }))
    yield* elapse(together([first, second, Http.get("/c", tenant("c")), late, after(900, Http.get("/long"))]))
    expect(yield* timeline).toEqual(["/a 0", "/c 100", "/long 900", "/a 1900"])
    yield* atRest
  }).pipe(mocked({ "/long": Reply.text("ok", { delay: 1000 }), "/{name}": slow }, { concurrency: 1 }))
)

it.effect("a call that times out in the bulkhead has spent no quota", () =>
  Effect.gen(function* () {
    const starved = Effect.flip(Http.get("/starved", { ...tenant("a"), priority: -1, timeout: 50 }))
    yield* elapse(together([Http.get("/first"), Effect.zip(starved, Http.get("/next", tenant("a")))]))
    expect(yield* timeline).toEqual(["/first 0", "/next 100"])
    yield* atRest
  }).pipe(mocked({ "/{name}": slow }, { concurrency: 1 }))
)

it.effect("a retry and a redirect keep their call's priority", () =>
  Effect.gen(function* () {
    const urgent = Http.get("/high", { priority: 1, retry: Schedule.spaced(10) })
    yield* elapse(together([urgent, ...[1, 2, 3, 4].map(() => after(1, Http.get("/low")))]))
    expect(yield* order).toEqual(["/high", "/low", "/high", "/low", "/moved", "/low", "/low"])
  }).pipe(
    mocked(
      { "/{name}": slow, "/high": [Reply.status(503, { delay: 100 }), Reply.delay(redirect(302, "/moved"), 100)] },
      { concurrency: 1 }
    )
  )
)
