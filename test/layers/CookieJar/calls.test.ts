import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http, MemoryCookieJar } from "effect-courier"
import { MockTransport, Reply, type Routes } from "effect-courier/testing"
import { elapse, mocked } from "../../support/mock.js"

const setting = (status: number, cookie: string, headers = {}) =>
  Reply.status(status, { headers: { "set-cookie": cookie, ...headers } })

const ok = Reply.status(200)
const get = Http.get("/")

/** The `Cookie` header of each request that `calls` make. */
const sends = (name: string, routes: Routes, calls: Effect.Effect<unknown, unknown, Http>, expected: Array<unknown>) =>
  it.effect(name, () =>
    Effect.gen(function* () {
      yield* elapse(calls)
      expect((yield* MockTransport.requests).map(({ headers }) => headers.cookie)).toEqual(expected)
    }).pipe(mocked(routes, {}, MemoryCookieJar.layer()))
  )

sends("a retry carries what the failed attempt set", { "GET /": [setting(503, "a=1"), setting(503, "a=2"), ok] }, get, [
  undefined,
  "a=1",
  "a=2"
])

sends(
  "each hop of a redirect gets its own host's cookies",
  {
    "GET https://other.test/sso": setting(302, "b=2", { location: "https://api.test/home" }),
    "GET /": setting(302, "a=1", { location: "https://other.test/sso" }),
    "GET /home": ok
  },
  Effect.zip(get, get),
  [undefined, undefined, "a=1", "a=1", "b=2", "a=1"]
)

sends("a failed call sets cookies", { "GET /": [setting(404, "a=1"), ok] }, Effect.zip(Effect.flip(get), get), [
  undefined,
  "a=1"
])

sends(
  "a response that is cut short sets cookies",
  { "GET /": [Reply.raw("HTTP/1.1 200 OK\r\nSet-Cookie: a=1\r\nContent-Length: 9\r\n\r\nab"), ok] },
  get,
  [undefined, "a=1"]
)

sends(
  "a stream sets cookies at its head",
  { "GET /": [setting(200, "a=1"), ok] },
  Effect.scoped(Effect.zip(Http.stream("GET", "/"), get)),
  [undefined, "a=1"]
)

sends(
  "a call's own cookie outranks the jar's, and is not stored",
  { "GET /": [setting(200, "a=1"), setting(200, "b=2"), ok] },
  Effect.all([get, get, Http.get("/", { headers: { cookie: "a=own" } }), get]),
  [undefined, "a=1", "a=own; b=2", "a=1; b=2"]
)

it.effect("an error does not show a cookie that the server echoes", () =>
  Effect.gen(function* () {
    yield* get
    const error = yield* Effect.flip(get)
    expect(error.status).toBe(400)
    expect(JSON.stringify(error) + String(error)).not.toContain("s3cr3t-session")
  }).pipe(
    mocked(
      { "GET /": [setting(200, "id=s3cr3t-session"), Reply.text("bad s3cr3t-session", { status: 400 })] },
      {},
      MemoryCookieJar.layer()
    )
  )
)
