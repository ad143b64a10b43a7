import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { ApiKey, Bearer, Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked, ORIGIN as origin } from "../support/mock.js"
import { OTHER, redirect, sent } from "./support.js"

for (const [name, credential, query] of [
  ["a bearer token", Bearer.layer({ origin, token: "s3cret-token" }), () => "t=s3cret-token"],
  [
    "a key inside a URL to return to",
    ApiKey.layer({ origin, key: "s3cret/key", query: "k" }),
    ({ url }) => `back=${encodeURIComponent(url)}`
  ]
]) {
  it.effect(`${name} does not follow a redirect to another origin`, () =>
    Effect.gen(function* () {
      yield* Http.get("/a")
      expect((yield* sent(({ url }) => url))[1]).toBe(`${OTHER}/b?x=1`)
    }).pipe(
      mocked(
        { "/a": (request) => redirect(302, `${OTHER}/b?${query(request)}&x=1`), "/b": Reply.text("ok") },
        {},
        credential
      )
    )
  )
}
