import { expect, it } from "@effect/vitest"
import { Effect, Redacted, Schema } from "effect"
import { Body, Http } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { answered, failure } from "./support.js"

const to = (location, status = 302) => Reply.status(status, { headers: { location } })
const follow = (call, ...hops) => Effect.zip(call, MockTransport.requests).pipe(answered([...hops, Reply.status(200)]))

it.effect.each([
  [301, "POST", "GET", ""],
  [302, "PUT", "PUT", "x"],
  [303, "PUT", "GET", ""],
  [307, "POST", "POST", "x"],
  [308, "POST", "POST", "x"]
])("%d turns %s into %s", ([status, method, wanted, text]) =>
  Effect.map(follow(Http.request(method, "/a", { body: "x" }), to("b", status)), ([response, requests]) => {
    expect(requests[1]).toMatchObject({ method: wanted, text })
    expect(response).toMatchObject({
      url: "https://api.test/b",
      attempts: 1,
      redirects: [{ url: "https://api.test/a", status }]
    })
  })
)

it.effect("another origin gets only safe and kept headers, and no echoed secret", () => {
  const options = {
    headers: { a: "1", b: "2", range: "bytes=0-" },
    query: { k: Redacted.make("hush") },
    redirects: { keepHeaders: ["B"] }
  }
  return Effect.map(
    follow(Http.get("/a", options), to("https://other.test/b?k=hush&n=1")),
    ([, [, { headers, url }]]) =>
      expect([headers.a, headers.b, headers.range, url]).toEqual([
        undefined,
        "2",
        "bytes=0-",
        "https://other.test/b?n=1"
      ])
  )
})

it.effect.each([
  [{ redirects: 2 }, "/a", "the limit is 2"],
  [{ redirects: { allow: (url) => url.host === "api.test" } }, "https://other.test/", "not allowed"],
  [{}, "file:///a", "file: URL"],
  [{}, "https://", "not a valid URL"],
  [{ json: { a: Redacted.make("hush") } }, "https://other.test/", "holds a secret"],
  [
    { json: Body.encode(Schema.Redacted(Schema.String), Redacted.make("hush")) },
    "https://other.test/",
    "holds a secret"
  ]
])("refusal %#", ([options, location, why]) =>
  Effect.map(failure(Http.post("/a", options), to(location, 307)), (error) => {
    expect(error).toMatchObject({ status: 307, sent: true, reason: { _tag: "Redirect" } })
    expect(error.message).toContain(why)
  })
)

it.effect.each([false, 0])("redirects: %s leaves the 3xx to ok", (redirects) =>
  Effect.map(failure(Http.get("/a", { redirects }), to("/b")), ({ reason }) =>
    expect(reason).toMatchObject({ _tag: "Status", status: 302 })
  )
)
