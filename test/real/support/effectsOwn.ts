// Effect's own client, for the comparison. Each line tries the column of its own major.
import { HttpClient, HttpClientRequest } from "@effect/platform"
import { NodeHttpClient } from "@effect/platform-node"
import { Effect } from "effect"

export const own = { name: "@effect/platform", inPackage: "@effect/platform" }

export const callOwn = (method, url, headers, optIn) =>
  Effect.gen(function* () {
    const bare = yield* HttpClient.HttpClient
    const full = bare.pipe(
      HttpClient.followRedirects(),
      HttpClient.filterStatusOk,
      HttpClient.retryTransient({ times: 2 })
    )
    return yield* (optIn ? full : bare).execute(HttpClientRequest.make(method)(url, { headers }))
  }).pipe(Effect.provide(NodeHttpClient.layer), Effect.runPromise)
