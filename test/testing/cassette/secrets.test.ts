import { gzipSync } from "node:zlib"
import { describe, expect, it } from "@effect/vitest"
import { Effect, Redacted, Stream } from "effect"
import { BasicAuth, Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { messageOf, recorded, taped } from "../../support/cassette.js"
import { ORIGIN } from "../../support/mock.js"

/** The cassette, with all that is base64 in it decoded. */
const laidOpen = (har: unknown) =>
  JSON.stringify(har, (_, value) =>
    value?.encoding === "base64" ? { ...value, text: Buffer.from(value.text, "base64").toString("latin1") } : value
  )

const squeezed = (value: unknown) =>
  Reply.bytes(gzipSync(JSON.stringify(value)), {
    headers: { "content-encoding": "gzip", "content-type": "application/json" }
  })

describe("Cassette and secrets", () => {
  it.effect("holds none, and replays under others", () =>
    Effect.gen(function* () {
      const run = (mark: string) =>
        Effect.gen(function* () {
          const secret = (name: string) => Redacted.make(`${mark}-${name} é/+`)
          const form = { grant_type: "authorization_code", code: `${mark}-code`, client_secret: `${mark}-client` }
          const credentials = BasicAuth.make({ origin: ORIGIN, username: "me", password: secret("password") })
          const token = yield* Effect.flatMap(Http.post("/token", { form, credentials }), ({ json }) => json)
          const echo = yield* Http.post("/echo/{id}", {
            path: { id: secret("path") },
            query: {
              q: secret("query"),
              api_key: `${mark}-key`,
              "X-Amz-Date": mark.length,
              "X-Amz-Signature": `${mark}-sig`
            },
            headers: {
              "x-own": Redacted.make(`${mark}-own`),
              cookie: `a=${mark}-cookie`,
              "x-listed": `${mark}-listed`,
              traceparent: String(mark.length)
            },
            json: { nested: { pin: secret("body") }, note: `${mark}-value` },
            idempotencyKey: true
          })
          return { token, echo: yield* echo.json, cookies: echo.setCookies, binary: (yield* Http.get("/binary")).bytes }
        })
      const har = yield* recorded(
        run("MARK"),
        {
          "POST /token": squeezed({
            access_token: "MARK-access",
            token_type: "Bearer",
            again: "MARK-access",
            early: "MARK-own"
          }),
          "POST /echo/{id}": ({ url, headers, text }) =>
            Reply.bytes(gzipSync(JSON.stringify({ url, text, seen: Object.values(headers), sid: "MARK-session" })), {
              headers: {
                "content-encoding": "gzip",
                "set-cookie": "sid=MARK-session; Path=/",
                location: "/?access_token=MARK-other"
              }
            }),
          "GET /binary": Reply.bytes(Buffer.from("\xff\0MARK-access\0", "latin1"))
        },
        { redact: ["X-Listed"], secrets: [Redacted.make("MARK-value")] }
      )
      expect(laidOpen(har)).not.toMatch(/MARK|bWU6TUFSSy|_wire/)
      const replayed = yield* run("different").pipe(taped({ har }))
      expect(replayed.token).toMatchObject({ access_token: "REDACTED", token_type: "Bearer" })
      expect(replayed.cookies).toEqual(["sid=REDACTED; Path=/"])
      expect(Buffer.from(replayed.binary).toString("latin1")).toBe("\xff\0REDACTED\0")
    })
  )

  it.effect("leaves alone what only looks like one", () =>
    Effect.gen(function* () {
      const body = { token_endpoint: "https://api.test/token", nextPageToken: "cursor-0123456", code: "DE", tokens: 3 }
      const call = Effect.flatMap(Http.get("/a", { query: { pageToken: "cursor-0123456" } }), ({ json }) => json)
      const har = yield* recorded(call, { "GET /a": Reply.json(body) })
      expect(yield* call.pipe(taped({ har }))).toEqual(body)
    })
  )

  it.effect("masks one that spans chunks, is halved by a cut, or is in XML", () =>
    Effect.gen(function* () {
      const call = (url: string) =>
        Effect.ignore(Http.get(url, { headers: { "x-own": Redacted.make("MARK-0123456") } }))
      const har = yield* recorded(Effect.forEach(["/split", "/cut", "/xml"], call), {
        "GET /split": Reply.stream(["MARK-01", "23456"]),
        "GET /cut": Reply.stream(Stream.concat(Stream.make("so MARK-012"), Stream.fail("gone"))),
        "GET /xml": Reply.text("<a><SessionToken>MARK-xml</SessionToken></a>")
      })
      expect(har.log.entries.map(({ response }) => response.content.text)).toEqual([
        "REDACTED",
        "so REDACTED",
        "<a><SessionToken>REDACTED</SessionToken></a>"
      ])
    })
  )

  it.effect("masks a number, and the JSON still parses and matches", () =>
    Effect.gen(function* () {
      const login = (password: number) => Http.post("/a", { json: { password, pin: Redacted.make(password + 1) } })
      const har = yield* recorded(login(123456), { "POST /a": Reply.status(200) })
      expect(har.log.entries[0].request.postData?.text).toBe('{"password":"REDACTED","pin":"REDACTED"}')
      expect((yield* login(7).pipe(taped({ har }))).status).toBe(200)
    })
  )

  it.effect("shows none in a miss", () =>
    Effect.gen(function* () {
      const har = yield* recorded(Http.post("/a", { json: { q: "x" } }), { "POST /a": Reply.status(200) })
      const miss = Http.post("/a?token=MARK-1", { json: { q: Redacted.make("MARK-2"), password: "MARK" } })
      const message = yield* messageOf(miss.pipe(taped({ har })))
      expect(message).toContain('body.q: recorded "x", got "REDACTED"')
      expect(message).not.toContain("MARK")
    })
  )
})
