import { FetchHttpClient } from "@effect/platform"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { HttpLive } from "effect-courier"
import { Reply, TestServer } from "effect-courier/testing"
import { importBlock } from "../support/docs.js"

const platform = await importBlock("docs/from-platform.md")
const axios = await importBlock("docs/from-axios.md")
const fetch = await importBlock("docs/from-fetch.md")

it.scopedLive("both halves of each side-by-side example send the same request and give the same user", () =>
  Effect.gen(function* () {
    const user = { id: 1, login: "a/b" }
    const server = yield* TestServer.make({ fallback: Reply.json(user) })
    const base = `${server.url}/v1`
    const users = yield* Effect.all([
      platform.before(base, user.login),
      platform.after(base, user.login),
      Effect.promise(() => axios.before(base)(user.login)),
      Effect.promise(() => axios.after(base)(user.login)),
      Effect.promise(() => fetch.before(base, user.login)),
      fetch.after(base, user.login)
    ])
    expect(users).toEqual(Array(6).fill(user))
    expect((yield* server.requests).map(({ url }) => url)).toEqual(Array(6).fill(`${base}/users/a%2Fb?fields=all`))
  }).pipe(Effect.provide([HttpLive, FetchHttpClient.layer]))
)
