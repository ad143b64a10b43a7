import { Effect } from "effect"
import { FetchHttpClient, HttpClient, HttpClientRequest } from "effect/http"

export const own = { name: "effect/http", inPackage: "effect" }

export const callOwn = (method, url, headers, optIn) =>
  Effect.gen(function* () {
    const bare = yield* HttpClient.HttpClient
    const full = bare.pipe(
      HttpClient.followRedirects(),
      HttpClient.filterStatusOk,
      HttpClient.retryTransient({ times: 2 })
    )
    return yield* (optIn ? full : bare).execute(HttpClientRequest.make(method)(url, { headers }))
  }).pipe(
    Effect.provide(FetchHttpClient.layer),
    // Or fetch would follow redirects before the client could.
    Effect.provideService(FetchHttpClient.RequestInit, { redirect: "manual" }),
    Effect.runPromise
  )
