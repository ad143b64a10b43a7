import { expect, it } from "@effect/vitest"
import { Effect, Layer, Schedule, Schema } from "effect"
import {
  ApiKey,
  Courier,
  DigestAuth,
  HmacAuth,
  Http,
  MemoryCache,
  MemoryCookieJar,
  RotatingToken
} from "effect-courier"
import { Cassette, MockTransport, Reply } from "effect-courier/testing"
import { elapse, ORIGIN as origin } from "../support/mock.js"
import { OTHER, redirect } from "./support.js"

const client = (tape, services) =>
  Courier.layer({ baseUrl: origin }).pipe(Layer.provide(services), Layer.provideMerge(Cassette.layer(tape)))

/** Records under one secret, and replays under another. Both runs must agree, and the tape must hold no secret. */
const replays = (name, routes, services: (secret: string) => Layer.Layer<never, unknown>, program) =>
  it.effect(name, () =>
    Effect.gen(function* () {
      const recorder = Layer.provide(client({ mode: "record" }, services("s3cret-one")), MockTransport.layer(routes))
      const [live, har] = yield* Effect.provide(Effect.zip(program, Cassette.har), recorder)
      expect(live).toMatch(/welcome/)
      expect(JSON.stringify(har)).not.toContain("s3cret")
      const player = client({ har, repeat: false }, services("s3cret-two"))
      expect(yield* Effect.provide(Effect.zip(program, Cassette.unplayed), player)).toEqual([live, []])
    })
  )

const welcome = Reply.text("welcome")
const get = (options = {}) =>
  Effect.flatMap(Http.get("/a", options), ({ text, cache, redirects }) =>
    Effect.map(text, (body) => `${body} ${cache} ${redirects.length}`)
  )
const keyed = (key) => ApiKey.layer({ origin, key, query: "k" })

for (const [where, target] of [
  ["the same origin", origin],
  ["another origin", OTHER]
]) {
  replays(
    `a redirect to ${where} that copies the key`,
    { "/a": ({ query }) => redirect(302, `${target}/b?${query}`), "/b": welcome },
    keyed,
    get()
  )
}

replays(
  "a redirect to a presigned URL",
  { "/a": redirect(302, `${OTHER}/b?X-Amz-Expires=60&X-Amz-Signature=s3cret-signature`), "/b": welcome },
  keyed,
  get()
)

replays(
  "a login that redirects and sets a cookie",
  {
    "/a": ({ headers }) => (headers.cookie ? welcome : redirect(302, "/login")),
    "/login": redirect(303, "/a", { "set-cookie": "id=s3cret-session; Path=/" })
  },
  () => MemoryCookieJar.layer(),
  get()
)

replays(
  "a Digest challenge after a redirect",
  {
    "/a": redirect(307, "/b"),
    "/b": [
      Reply.status(401, { headers: { "www-authenticate": 'Digest realm="api", nonce="abcdefghijkl", qop="auth"' } }),
      welcome
    ]
  },
  (password) => DigestAuth.layer({ origin, username: "me", password }),
  get()
)

replays(
  "a token that is fetched, refused and fetched again",
  {
    "/session": ["a", "b"].map((name) => Reply.json({ value: `s3cret-token-${name}` })),
    "/a": [Reply.status(401), welcome]
  },
  () =>
    RotatingToken.layer({
      origin,
      fetch: ({ send }) =>
        send("POST", `${origin}/session`).pipe(
          Effect.flatMap((response) => response.decode(Schema.Struct({ value: Schema.String }))),
          Effect.map(({ value }) => ({ token: value }))
        )
    }),
  get()
)

replays(
  "a signed revalidation",
  { "/a": [Reply.text("welcome", { headers: { etag: '"1"', "cache-control": "no-cache" } }), Reply.status(304)] },
  (secret) => Layer.merge(HmacAuth.layer({ origin, secret }), MemoryCache.layer()),
  Effect.zipRight(get(), get())
)

replays("a hedge that won", { "/a": [Reply.never, welcome] }, keyed, elapse(get({ hedge: Schedule.fromDelay(100) })))
