import { describe, expect, it } from "@effect/vitest"
import { Context, Effect, Layer } from "effect"
import { Courier, Http, HttpRateLimiter, SlidingWindow, Spacing, TokenBucket } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { after, OK, summary, times, together } from "../../support/limits.js"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const get = Http.get("/a")
const departures = (calls) => Effect.andThen(elapse(together(calls)), sentAt)
const leaves = (name, layer, calls, expected) =>
  it.effect(name, () =>
    departures(calls).pipe(
      Effect.map((at) => expect(at).toEqual(expected)),
      mocked(OK, {}, layer)
    )
  )
const many = (count) => times(count, () => get)
const hosts = (...names) => names.map((name) => Http.get(`https://${name}/a`))

describe("fixed rates", () => {
  leaves(
    "a bucket spends its burst, then spaces evenly",
    TokenBucket.layer({ limit: 2, per: 1000 }),
    many(5),
    [0, 0, 500, 1000, 1500]
  )
  leaves(
    "a bucket refills only to its burst",
    TokenBucket.layer({ limit: 10, per: 1000, burst: 2 }),
    [get, ...times(3, () => after(9000, get))],
    [0, 9000, 9000, 9100]
  )
  leaves(
    "thirds of a second don't drift",
    TokenBucket.layer({ limit: 3, per: 1000 }),
    many(6),
    [0, 0, 0, 334, 667, 1000]
  )
  leaves(
    "a window slides",
    SlidingWindow.layer({ limit: 2, per: 1000 }),
    [get, ...times(4, () => after(600, get))],
    [0, 600, 1000, 1600, 2000]
  )
  leaves("a fixed gap", Spacing.layer({ gap: 250 }), many(3), [0, 250, 500])
  leaves(
    "only hosts that match are limited",
    Spacing.layer({ gap: 100, host: ["*.a.test", "b.test"] }),
    hosts("x.a.test", "b.test", "a.test", "c.test", "y.a.test"),
    [0, 0, 0, 100, 200]
  )
  leaves(
    "perHost gives each host its own",
    Spacing.layer({ gap: 100, perHost: true }),
    hosts("a.test", "a.test", "b.test", "b.test"),
    [0, 0, 100, 100]
  )
  leaves(
    "layers add up",
    Layer.merge(Spacing.layer({ gap: 100 }), SlidingWindow.layer({ limit: 3, per: 1000 })),
    many(7),
    [0, 100, 200, 1000, 1100, 1200, 2000]
  )
  leaves(
    "two layers with one rule don't halve it",
    Layer.merge(Spacing.layer({ gap: 100 }), Spacing.layer({ gap: 100 })),
    many(3),
    [0, 100, 200]
  )
  leaves("limits: false passes them by", Spacing.layer({ gap: 100 }), [get, Http.get("/a", { limits: false })], [0, 0])

  it.effect("a random gap varies within its range", () =>
    Effect.gen(function* () {
      const at = yield* departures(many(30))
      const gaps = at.slice(1).map((time, index) => time - at[index])
      expect(gaps.filter((gap) => gap >= 100 && gap <= 300)).toHaveLength(29)
      expect(new Set(gaps).size).toBeGreaterThan(10)
    }).pipe(mocked(OK, {}, Spacing.layer({ gap: { min: 100, max: 300 } })))
  )

  it.effect("a retry is counted", () =>
    departures([get]).pipe(
      Effect.map((at) => expect(at).toEqual([0, 2000])),
      mocked({ "GET /a": [Reply.status(503), Reply.text("ok")] }, {}, Spacing.layer({ gap: 2000 }))
    )
  )

  it.scoped("clients built with one layer share its rate", () =>
    Effect.gen(function* () {
      const build = Effect.map(Layer.build(Courier.layer({ baseUrl: ORIGIN })), Context.get(Http))
      const [one, two] = [yield* build, yield* build]
      expect(yield* departures([one, two, one, two].map((http) => http.get("/a")))).toEqual([0, 100, 200, 300])
    }).pipe(Effect.provide([Spacing.layer({ gap: 100 }), MockTransport.layer(OK)]))
  )

  it.each([
    [() => TokenBucket.make({ limit: 0, per: 1000 }), "TokenBucket.limit"],
    [() => TokenBucket.make({ limit: 1, per: 0 }), "TokenBucket.per"],
    [() => TokenBucket.make({ limit: 1, per: 1, burst: 0.5 }), "TokenBucket.burst"],
    [() => SlidingWindow.make({ limit: 1 }), "SlidingWindow.per"],
    [() => Spacing.make({ gap: { min: 2, max: 1 } }), "Spacing.gap.min"],
    [() => Spacing.make({ gap: 1, host: "https://a.test" }), '"host" must look like']
  ])("refuses a wrong option by name (%#)", (make, name) => expect(make).toThrow(name))
})

describe("a custom limiter", () => {
  const custom = (change) => {
    const inner = SlidingWindow.make({ limit: 2, per: 1000 })
    return HttpRateLimiter.add({ ...Object.fromEntries(Object.entries(inner)), ...change(inner) })
  }
  const slow = custom((inner) => ({
    take: (...args) => Effect.zipLeft(inner.take(...args), Effect.sleep(10)),
    waitFor: (...args) => Effect.delay(inner.waitFor(...args), 10)
  }))

  it.effect("may be slow, and order and rate still hold", () =>
    Effect.gen(function* () {
      const at = yield* departures(times(6, (index) => after(index * 4, Http.get(`/${index}`))))
      expect((yield* MockTransport.requests).map(({ path }) => path)).toEqual(times(6, (index) => `/${index}`))
      expect(at.slice(2).filter((time, index) => time - at[index] < 1000)).toEqual([])
    }).pipe(mocked(OK, {}, slow))
  )

  it.effect("cannot hang a call past its deadline", () =>
    Effect.gen(function* () {
      expect((yield* elapse(together(many(2)), 500)).map(summary)).toEqual(["TimeoutError", "TimeoutError"])
      expect(yield* sentAt).toEqual([])
    }).pipe(
      mocked(
        OK,
        { timeout: 500 },
        custom(() => ({ take: () => Effect.never }))
      )
    )
  )

  it.effect("cannot lose a response by hanging on a correction", () =>
    Effect.gen(function* () {
      const limits = [{ key: "k", limit: 9, per: 1000, actualCost: () => 5 }]
      expect((yield* elapse(Http.get("/a", { limits }))).status).toBe(200)
    }).pipe(
      mocked(
        OK,
        {},
        custom(() => ({ adjust: () => Effect.never }))
      )
    )
  )
})
