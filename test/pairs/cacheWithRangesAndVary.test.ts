import { expect, it } from "@effect/vitest"
import { Effect, Layer, TestClock } from "effect"
import { ApiKey, Http, HttpRequest, MemoryCache } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { cached, FRESH, seen } from "../support/cache.js"
import { together } from "../support/limits.js"
import { elapse, ORIGIN as origin } from "../support/mock.js"
import { sent } from "./support.js"

const WORDS = { en: "hello", fr: "salut" }

/** One variant for each language, with ranges and conditions as RFC 9110 has them. */
const site = ({ headers: asked }) => {
  const language = asked["accept-language"] ?? "en"
  const headers = { ...FRESH, vary: "Accept-Language", etag: `"${language}"` }
  if (asked["if-none-match"]?.includes(headers.etag)) return Reply.status(304, { headers })
  if (!asked.range || (asked["if-range"] ?? headers.etag) !== headers.etag)
    return Reply.text(WORDS[language], { headers })
  return Reply.text(WORDS[language].slice(0, 2), {
    status: 206,
    headers: { ...headers, "content-range": "bytes 0-1/5" }
  })
}
const inLanguage = (language, headers = {}) => seen({ headers: { "accept-language": language, ...headers } })
const START = { range: "bytes=0-1" }

it.effect("a range is cut from its own variant, and from no other", () =>
  Effect.gen(function* () {
    const calls = [
      inLanguage("en"),
      inLanguage("fr", START),
      inLanguage("fr"),
      inLanguage("fr", START),
      inLanguage("en", START)
    ]
    expect(yield* Effect.all(calls)).toEqual(["miss hello", "miss sa", "miss salut", "hit sa", "hit he"])
  }).pipe(cached(site))
)

it.effect("a range with another variant's If-Range gets the whole of its own", () =>
  Effect.gen(function* () {
    yield* Effect.all([inLanguage("en"), inLanguage("fr")])
    expect(yield* inLanguage("fr", { ...START, "if-range": '"en"' })).toMatch(/ salut$/)
  }).pipe(cached(site))
)

it.effect("a range of a stale variant is still a range, and leaves both variants whole", () =>
  Effect.gen(function* () {
    yield* Effect.all([inLanguage("en"), inLanguage("fr")])
    yield* TestClock.adjust("2 minutes")
    expect(yield* inLanguage("fr", START)).toMatch(/ sa$/)
    expect(yield* inLanguage("fr")).toMatch(/ salut$/)
    expect(yield* inLanguage("en")).toBe("revalidated hello")
  }).pipe(cached(site))
)

it.effect("a range that meets stale-while-revalidate refreshes the whole", () =>
  Effect.gen(function* () {
    const cache = { staleWhileRevalidate: "1 hour" }
    yield* seen({ cache })
    yield* TestClock.adjust("2 minutes")
    expect(yield* elapse(seen({ cache, headers: START }), 10)).toMatch(/ he$/)
    expect(yield* seen({ cache })).toMatch(/ hello$/)
  }).pipe(cached(site))
)

it.effect("a ttl does not make a 206 stand for the whole", () =>
  Effect.gen(function* () {
    const cache = { ttl: "1 hour" }
    expect(yield* Effect.all([seen({ cache, headers: START }), seen({ cache })])).toEqual(["miss he", "miss hello"])
  }).pipe(cached(site))
)

it.effect("ranges and variants that are asked for at once each get their own, with dedupe too", () =>
  Effect.gen(function* () {
    const outcomes = yield* elapse(
      together([inLanguage("en", START), inLanguage("en"), inLanguage("fr"), inLanguage("fr", START)])
    )
    expect(outcomes.map(({ right }) => right.split(" ")[1])).toEqual(["he", "hello", "salut", "sa"])
  }).pipe(cached((request) => Reply.delay(site(request), 10), { dedupe: true }))
)

it.effect("a write drops every variant", () =>
  Effect.gen(function* () {
    const both = Effect.all([inLanguage("en"), inLanguage("fr")])
    yield* Effect.zip(both, Http.put("/a"))
    expect(yield* both).toEqual(["miss hello", "miss salut"])
  }).pipe(cached(site))
)

it.effect("a header that an attemptMiddleware varies does not fill the plain variant", () =>
  Effect.gen(function* () {
    yield* seen({
      attemptMiddleware: (next) => (request) => next(HttpRequest.setHeader(request, "accept-language", "fr"))
    })
    expect(yield* seen()).toBe("miss hello")
  }).pipe(cached(site))
)

it.effect("Vary on a credential's header or on the coding still hits", () =>
  Effect.gen(function* () {
    expect(yield* Effect.all([seen(), seen(), seen({ headers: START })])).toEqual([
      "miss hello",
      "hit hello",
      expect.stringMatching(/ he/)
    ])
    expect((yield* sent(({ headers }) => headers["x-api-key"]))[0]).toBe("key")
  }).pipe(
    cached(
      Reply.text("hello", { headers: { ...FRESH, vary: "X-Api-Key, Accept-Encoding" } }),
      {},
      Layer.merge(MemoryCache.layer(), ApiKey.layer({ origin, key: "key" }))
    )
  )
)
