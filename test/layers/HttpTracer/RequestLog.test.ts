import { expect, it } from "@effect/vitest"
import { ConfigProvider, Effect, HashMap, Layer, Logger, Redacted } from "effect"
import { Bearer, Http, MemoryCookieJar, RequestLog } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN } from "../../support/mock.js"

const logsOf = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.suspend(() => {
    const logs: Array<{ level: string; text: string; fields: Record<string, unknown> }> = []
    const logger = Logger.make(({ logLevel, message, annotations }) => {
      logs.push({
        level: logLevel._tag,
        text: String(message),
        fields: Object.fromEntries(HashMap.entries(annotations))
      })
    })
    return Effect.as(Effect.provide(elapse(Effect.exit(effect)), Logger.replace(Logger.defaultLogger, logger)), logs)
  })
const sentIds = (name = "x-request-id") =>
  Effect.map(MockTransport.requests, (all) => all.map(({ headers }) => headers[name]))
const flaky = { "/a": [Reply.status(503), Reply.text("ok")], "/gone": Reply.status(404) }

it.effect("a call is one line, with one id on all its attempts", () =>
  Effect.gen(function* () {
    const logs = yield* logsOf(Effect.zip(Http.get("/a?q=private"), Http.get("/gone")))
    const [first, second, third] = yield* sentIds()
    expect([first === second, first === third]).toEqual([true, false])
    expect(logs).toMatchObject([
      {
        level: "Info",
        text: expect.stringMatching(/^GET https:\/\/api.test\/a\?q=REDACTED 200 \(\d+ ms, 2 attempts\)$/),
        fields: { "http.request.id": first, "http.response.status_code": 200 }
      },
      {
        level: "Warning",
        text: "GET https://api.test/gone failed: 404 Not Found (0 ms)",
        fields: { "error.type": "404" }
      }
    ])
  }).pipe(mocked(flaky, {}, RequestLog.layer()))
)

it.effect("an id is handed down, a bad one is replaced, and a call's own wins", () =>
  Effect.gen(function* () {
    yield* logsOf(RequestLog.withRequestId(Http.get("/a", { dedupe: true }), "given"))
    yield* logsOf(Http.get("/a").pipe(RequestLog.withRequestId("bad\r\nid")))
    const [own] = yield* logsOf(Http.get("/a", { headers: { "x-correlation": "own" } }))
    expect(yield* sentIds("x-correlation")).toEqual(["given", expect.stringMatching(/^[\da-f-]{36}$/), "own"])
    expect(own?.fields["http.request.id"]).toBe("own")
  }).pipe(mocked({ "/a": Reply.text("ok") }, {}, RequestLog.layer({ requestId: { header: "X-Correlation" } })))
)

it.effect("a dump shows which credentials went, and neither them nor a server's control characters", () =>
  Effect.gen(function* () {
    const body = '--b\r\nContent-Disposition: form-data; name="password"\r\n\r\nMARK-part\r\n--b--\r\n'
    const logs = yield* logsOf(Effect.zip(Http.get("/a"), Http.post("/a?key=MARK-query", { body })))
    const text = logs.map((log) => log.text).join("\n")
    expect(text).toContain("> authorization: Bearer REDACTED\n")
    expect(text).toContain("> cookie: sid=REDACTED\n")
    expect(text).toContain("< set-cookie: sid=REDACTED\n")
    expect(text).toContain("< REDACTED REDACTED\\u001b[2J\\r\\nforged\\u202e\n")
    expect(text).toContain("$ curl --globoff 'https://api.test/a'")
    expect(JSON.stringify(logs)).not.toContain("MARK")
    expect(text.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u)
  }).pipe(
    mocked(
      {
        "/a": Reply.text("MARK-token MARK-cookie\x1b[2J\r\nforged\u202e", {
          headers: { "set-cookie": "sid=MARK-cookie" }
        })
      },
      {},
      Layer.mergeAll(
        RequestLog.layer({ detail: "dump" }),
        MemoryCookieJar.layer(),
        Bearer.layer({ origin: ORIGIN, token: Redacted.make("MARK-token") })
      )
    )
  )
)

it.effect("a dump of every attempt can be had from the error, with no log", () =>
  Effect.gen(function* () {
    const failing = Effect.flip(Http.get("/a")).pipe(Effect.withSpan("outer"))
    const error = yield* elapse(failing)
    expect(RequestLog.dumpOf(error)?.match(/^< HTTP\/1.1 503/gm)).toHaveLength(3)
    expect(JSON.stringify(error)).not.toContain("curl")
    expect(yield* logsOf(failing)).toEqual([])
  }).pipe(mocked({ "/a": Reply.status(503) }, {}, RequestLog.layer({ detail: "none", attachToErrors: true })))
)

it.effect("COURIER_DEBUG=1 dumps, and changes no request", () =>
  Effect.gen(function* () {
    expect(yield* logsOf(Http.get("/a"))).toMatchObject([{ text: expect.stringContaining("* attempt 2") }])
    expect(yield* sentIds()).toEqual([undefined, undefined])
  }).pipe(mocked(flaky), Effect.withConfigProvider(ConfigProvider.fromMap(new Map([["COURIER_DEBUG", "1"]]))))
)
