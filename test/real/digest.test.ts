import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { Courier, DigestAuth, Http, MemoryCookieJar } from "effect-courier"
import { httpbin } from "./support/httpbin.js"
import { describeWith } from "./support/program.js"

describeWith(httpbin, "DigestAuth against httpbin", (server) => {
  // httpbin keeps its count of a nonce's uses in cookies.
  const client = (password: string) => {
    const { origin } = server()
    const services = [DigestAuth.layer({ origin, username: "ann", password }), MemoryCookieJar.layer()] as const
    return Effect.provide(Courier.layer({ baseUrl: origin, retry: false }).pipe(Layer.provide(services)))
  }
  const attempts = (path: string, calls: number) =>
    Effect.replicateEffect(
      Effect.map(Http.get(path), (response) => response.attempts),
      calls
    )

  // No query: httpbin 0.7 fails with a 500 when it checks an answer for one.
  for (const qop of ["auth", "auth-int"])
    for (const algorithm of ["MD5", "SHA-256"])
      it.live(`${algorithm} with ${qop} needs one 401 for three calls`, () =>
        Effect.gen(function* () {
          expect(yield* attempts(`/digest-auth/${qop}/ann/pw/${algorithm}`, 3)).toEqual([2, 1, 1])
        }).pipe(client("pw"))
      )

  it.live("renews a nonce that has gone stale", () =>
    Effect.gen(function* () {
      const counts = yield* attempts("/digest-auth/auth/ann/pw/MD5/2", 5)
      expect(counts.slice(0, 2)).toEqual([2, 1])
      expect(counts.slice(2)).toContain(2)
    }).pipe(client("pw"))
  )

  it.live("returns the 401 for a wrong password", () =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(Http.get("/digest-auth/auth/ann/pw"))).toMatchObject({ status: 401, attempts: 2 })
    }).pipe(client("wrong"))
  )
})
