import { describe, expect, it } from "@effect/vitest"
import { Effect, Schedule, Schema, Stream } from "effect"
import { LongPoll, MemoryCache } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { drain } from "../support/drain.js"
import { mocked, sentAt } from "../support/mock.js"

const version = (n, etag = `"${n}"`) => Reply.json(n, { headers: { etag, "cache-control": "max-age=600" } })
const schema = Schema.Number

describe("LongPoll.stream", () => {
  it.effect("emits each version once, past the cache and the usual deadline", () =>
    Effect.gen(function* () {
      expect(yield* drain(Stream.take(LongPoll.stream("/", { schema, wait: "50 seconds" }), 2))).toEqual({
        data: [1, 2]
      })
      const sent = (yield* MockTransport.requests).map(({ at, headers }) => [
        at,
        headers["if-none-match"],
        headers.prefer
      ])
      expect(sent).toEqual([
        [0, undefined, "wait=50"],
        [1000, '"1"', "wait=50"],
        [51_000, '"1"', "wait=50"],
        [52_000, 'W/"1"', "wait=50"]
      ])
    }).pipe(
      mocked(
        { "GET /": [version(1), Reply.status(304, { delay: "50 seconds" }), version(1, 'W/"1"'), version(2)] },
        {},
        MemoryCache.layer()
      )
    )
  )

  it.effect("resumes from an ETag, outlasts an outage and stops at a final failure", () =>
    Effect.gen(function* () {
      const reconnect = Schedule.spaced("5 seconds")
      const { data, error } = yield* drain(
        LongPoll.stream("/", { schema, response: true, etag: '"1"', reconnect, retry: false })
      )
      expect([data.map(({ value, headers }) => [value, headers.etag]), error.status]).toEqual([[[2, '"2"']], 404])
      expect(yield* sentAt).toEqual([0, 1000, 6000, 7000])
    }).pipe(mocked({ "GET /": [version(1), Reply.fail(), version(2), Reply.status(404)] }))
  )

  it.effect("names a missing ETag and a wrong option", () =>
    Effect.gen(function* () {
      expect((yield* drain(LongPoll.stream("/"))).error.message).toContain("no ETag")
      expect((yield* drain(LongPoll.stream("/", { interval: -1 }))).error.message).toContain('"interval"')
    }).pipe(mocked({ "GET /": Reply.json(1) }))
  )
})
