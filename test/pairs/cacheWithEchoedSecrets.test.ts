import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { ApiKey, Http, MemoryCache } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { FRESH, seen } from "../support/cache.js"
import { mocked, ORIGIN as origin } from "../support/mock.js"
import { OTHER, redirect, rotating, sent } from "./support.js"

const withCache = (routes, credential) => mocked(routes, {}, Layer.merge(MemoryCache.layer(), credential))

it.effect("a key that the server copied into a cacheable redirect never reaches the other origin", () =>
  Effect.gen(function* () {
    yield* Effect.all([seen(), seen()])
    const urls = yield* sent(({ url }) => url)
    expect(urls.filter((url) => url.startsWith(OTHER))).toEqual([`${OTHER}/b?x=1`, `${OTHER}/b?x=1`])
  }).pipe(
    withCache(
      { "GET /a": redirect(301, `${OTHER}/b?k=s3cret&x=1`, FRESH), "GET /b": Reply.text("ok") },
      ApiKey.layer({ origin, key: "s3cret", query: "k" })
    )
  )
)

it.effect("a token that a cacheable 404 quotes shows in no error", () =>
  Effect.gen(function* () {
    const errors = yield* Effect.all([Effect.flip(Http.get("/a")), Effect.flip(Http.get("/a"))])
    expect(errors.map(({ status }) => status)).toEqual([404, 404])
    expect(JSON.stringify(errors)).not.toContain("token-1")
  }).pipe(
    withCache(
      { "GET /a": ({ headers }) => Reply.text(headers.authorization, { status: 404, headers: FRESH }) },
      rotating()
    )
  )
)
