import { describe, expect, it } from "@effect/vitest"
import { Effect, Fiber, Layer, Redacted, Schema, Stream } from "effect"
import { Bearer, Courier, Har, HarRecorder, type HarRecorderOptions, Http } from "effect-courier"
import { MockTransport, Reply, type Routes } from "effect-courier/testing"
import { taped } from "../../support/cassette.js"
import { elapse, ORIGIN } from "../../support/mock.js"

const recording = (routes: Routes, options?: HarRecorderOptions) =>
  Effect.provide(
    Courier.layer({ baseUrl: ORIGIN }).pipe(
      Layer.provideMerge(HarRecorder.layer(options)),
      Layer.provide([MockTransport.layer(routes), Bearer.layer({ origin: ORIGIN, token: Redacted.make("MARK-token") })])
    )
  )

describe("HarRecorder", () => {
  it.effect("records each attempt with its timings, as HAR that a cassette replays", () =>
    Effect.gen(function* () {
      const call = elapse(Http.put("/a?q=1", { json: { n: 1 } }))
      const har = yield* Effect.andThen(call, HarRecorder.har).pipe(
        recording({ "PUT /a": [Reply.fail(), Reply.status(503), Reply.text("ok", { delay: 250 })] })
      )
      expect(Schema.decodeUnknownSync(Har)(JSON.parse(JSON.stringify(har)))).toEqual(har)
      expect(har.log.entries).toMatchObject([
        { response: { status: 0, _failure: { code: "ECONNRESET" } } },
        { response: { status: 503 } },
        {
          time: 250,
          timings: { wait: 250, ssl: -1 },
          request: { postData: { text: '{"n":1}' } },
          response: { content: { text: "ok" } }
        }
      ])
      expect(har.log.entries[2].request.headers).toContainEqual({ name: "authorization", value: "REDACTED" })
      expect((yield* call.pipe(taped({ har }, undefined, { retry: { attempts: 3 } }))).attempts).toBe(3)
    })
  )

  it.effect("holds no secret, even at the cut of a body", () =>
    Effect.gen(function* () {
      yield* Http.post("/a?q=MARK-query", { form: { password: "MARK-form" } })
      yield* Http.get("/cut")
      const har = yield* HarRecorder.har
      expect(JSON.stringify(har)).not.toContain("MAR")
      expect(har.log.entries[1].response.content).toMatchObject({ size: 207, comment: "The body is cut at 100 bytes." })
    }).pipe(
      recording(
        {
          "POST /a": Reply.json(
            { access_token: "MARK-new", a: "MARK-token", b: "MARK-cookie" },
            { headers: { "set-cookie": "s=MARK-cookie" } }
          ),
          "GET /cut": Reply.text(`${" ".repeat(97)}MARK-token${" ".repeat(100)}`)
        },
        { maxBodyBytes: 100 }
      )
    )
  )

  it.effect("is bounded, resets, and streams until it closes", () =>
    Effect.gen(function* () {
      const reader = yield* Effect.gen(function* () {
        for (const path of ["/1", "/2", "/3"]) yield* Http.get(path)
        expect((yield* HarRecorder.har).log).toMatchObject({
          comment: "Earlier entries dropped: 1",
          entries: { length: 2 }
        })
        const reader = yield* Effect.fork(Stream.runCollect(HarRecorder.entries))
        yield* elapse(Effect.void)
        yield* HarRecorder.reset
        yield* Http.get("/4")
        expect((yield* HarRecorder.har).log.entries).toHaveLength(1)
        return reader
      }).pipe(recording({ "GET /{n}": Reply.status(200) }, { maxEntries: 2 }))
      expect([...(yield* Fiber.join(reader))].map(({ request }) => request.url.at(-1))).toEqual(["2", "3", "4"])
    })
  )

  it.effect("leaves a streamed body to its reader", () =>
    Effect.gen(function* () {
      const { body } = yield* Http.stream("GET", "/a")
      expect(yield* Stream.mkString(Stream.decodeText(body))).toBe("ab")
      expect((yield* HarRecorder.har).log.entries[0].response.content.comment).toContain("streamed")
    }).pipe(Effect.scoped, recording({ "GET /a": Reply.stream(["a", "b"]) }))
  )
})
