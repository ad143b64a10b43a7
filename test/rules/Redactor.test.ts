import { expect, it } from "@effect/vitest"
import { Effect, Redacted, Schema } from "effect"
import { Body, Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { answered, failure, printed } from "../pipeline/call/support.js"

const SECRET = "hush+hush/é&hush"
const secret = Redacted.make(SECRET)
const echoes = [SECRET, encodeURIComponent(SECRET), SECRET.replace("&", "\\u0026"), SECRET.replace("&", "&amp;")].join(
  " "
)
const echo = (status) => Reply.text(echoes, { status, statusText: SECRET, headers: { "x-echo": echoes } })

it.effect.each([
  ["/a", { headers: { authorization: `Bearer ${SECRET}` } }],
  ["/a", { headers: { cookie: `a=${SECRET}` } }],
  ["/a", { headers: { "idempotency-key": secret } }],
  ["/a", { headers: { x: SECRET }, redact: ["X"] }],
  ["/a", { query: { q: SECRET } }],
  ["/{id}", { path: { id: secret } }],
  ["/a", { json: { a: [secret] } }],
  ["/a", { form: { a: secret } }],
  ["/a", { json: Body.encode(Schema.Struct({ a: Schema.Redacted(Schema.String) }), { a: secret }) }],
  [`https://me:${encodeURIComponent(SECRET)}@api.test/a`, {}]
])("an echoed secret is never printed: %#", ([url, options]) =>
  Effect.gen(function* () {
    const values = []
    const middleware = (next) => (request) => (values.push(request), next(request))
    values.push(yield* Http.post(url, { ...options, middleware }).pipe(answered(echo(200))))
    values.push(yield* failure(Http.post(url, options), echo(400)))
    values.push(yield* failure(Http.post(url, { ...options, schema: Schema.Number }), echo(200)))
    for (const value of values) expect(printed(value)).not.toContain("hush")
  })
)

it.effect.each(["https://me:hush/hush@api.test", "me:hush@api.test/a"])(
  "a password in the refused URL %s is not printed",
  (url) =>
    Effect.map(failure(Http.get(url, { timeout: -1 }), echo(200)), (error) =>
      expect(printed(error)).not.toContain("hush")
    )
)

const LONG = "hush".repeat(500)

it.effect.each([
  [{ headers: { x: Redacted.make("test") } }, "the latest test", "the latest REDACTED"],
  [{ query: { sort: "creation" } }, "recreational creation", "recreational REDACTED"],
  [{ headers: { x: Redacted.make("REDACTED-1"), y: Redacted.make("EDACTED") } }, "a REDACTED-1", "a REDACTED"],
  [{}, '{"error":"invalid_token","session_count":3}', '{"error":"invalid_token","session_count":3}'],
  [{ redact: ["pin"] }, '{"pin":1234,"token":"abc\\', '{"pin":"REDACTED","token":"REDACTED"'],
  [{}, "bad token=abc given", "bad token=REDACTED given"],
  [{ headers: { x: Redacted.make(LONG) } }, LONG.repeat(100), "REDACTED"]
])("masks no more and no less than it should: %#", ([options, body, wanted]) =>
  Effect.map(failure(Http.get("/a", options), Reply.text(body, { status: 400 })), ({ reason }) =>
    expect(reason.body).toBe(wanted)
  )
)

it.effect("a problem document survives the masking of a number and a key", () => {
  const reply = Reply.json(
    { title: "Bad", id: 123456789, 123456789: 1 },
    { status: 400, headers: { "content-type": "application/problem+json" } }
  )
  return Effect.map(failure(Http.get("/a", { query: { id: 123456789 } }), reply), ({ reason }) =>
    expect(reason.problem).toEqual({ title: "Bad", id: "REDACTED", REDACTED: 1 })
  )
})

it.effect.each(['"', '\\"', '"a":"\\', "&a", " ", "hush"])("megabytes of %j give a bounded error", (unit) =>
  Effect.map(
    failure(Http.get("/a", { query: { k: secret } }), Reply.text(unit.repeat(2e6), { status: 400 })),
    ({ reason }) => expect(reason.body.length).toBeLessThanOrEqual(16384)
  )
)

it.effect.each([1, 4, 7])("a secret that starts %i characters before the cut is masked", (shown) => {
  const reply = Reply.text(`${" ".repeat(16384 - shown)}${encodeURIComponent(SECRET)} x`, { status: 400 })
  return Effect.map(failure(Http.get("/a", { headers: { x: secret } }), reply), ({ reason }) =>
    expect(reason.body.trim()).toBe("REDACTED".slice(0, shown))
  )
})
