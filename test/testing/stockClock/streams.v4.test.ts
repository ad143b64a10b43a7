import { Effect, Schedule, Stream } from "effect"
import { Http, LongPoll, Sse } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { expect } from "vitest"
import { elapse, sentAt, test, withTime } from "./support.js"

const everySecond = (...chunks) => Stream.tap(Stream.rechunk(Stream.make(...chunks), 1), () => Effect.sleep("1 second"))
const events = (chunks) => Reply.stream(chunks, { headers: { "content-type": "text/event-stream" } })
const data = Stream.map(Sse.stream("GET", "/a"), (event) => event.data)
const timesOf = (stream, count) => Stream.runCollect(Stream.mapEffect(Stream.take(stream, count), withTime))

test(
  "SSE, with a reconnection",
  { "/a": [events(everySecond("retry: 5000\nid: 1\ndata: a\n\n")), events(everySecond("data: b\n\n"))] },
  {},
  function* () {
    const [first, [, at]] = yield* elapse(timesOf(data, 2))
    const [, again] = yield* MockTransport.requests
    expect([first, at - again.at, again.headers["last-event-id"]]).toEqual([["a", 1000], 1000, "1"])
    expect(again.at).toBeGreaterThanOrEqual(6000)
  }
)

const abc = events(Stream.concat(everySecond("data: a\n\n", "data: b\n\n", "data: c\n\n"), Stream.never))
const TIMES = [
  ["a", 1000],
  ["b", 2000],
  ["c", 3000]
]

test("SSE that is shared", { "/a": abc }, {}, function* () {
  const both = Effect.flatMap(Sse.share(data), (all) =>
    Effect.all([timesOf(all, 3), timesOf(all, 3)], { concurrency: 2 })
  )
  expect(yield* elapse(Effect.scoped(both))).toEqual([TIMES, TIMES])
  expect(yield* sentAt).toEqual([0])
})

// Each buffer hands on in a turn of its own, long after the Promise that brought the chunk.
test("a reader that passes events between fibers", { "/a": abc }, {}, function* () {
  const buffered = Stream.buffer({ capacity: 1 })
  // They also take more turns to start than the clock waits before its first move, so they start from a wake-up.
  const reading = Effect.delay(timesOf(data.pipe(buffered, buffered, buffered), 3), 1)
  expect(yield* elapse(reading)).toEqual(TIMES.map(([name, at]) => [name, at + 1]))
})

test("a body that stalls", { "/a": abc }, { timeout: { idle: "2 seconds" }, retry: false }, function* () {
  const [{ phase }, at] = yield* elapse(Effect.flatMap(Effect.flip(Http.get("/a")), withTime))
  expect([phase, at]).toEqual(["idle", 5000])
})

test("a slow upload, and its retry", { "/a": [Reply.status(503), Reply.text("ok")] }, {}, function* () {
  const body = () => Stream.encodeText(everySecond("a", "b"))
  const [, at] = yield* elapse(Effect.flatMap(Http.put("/a", { body, retry: Schedule.spaced(500) }), withTime))
  expect([at, yield* sentAt]).toEqual([4500, [0, 2500]])
})

const versions = ["1", "2", "3"].map((text) => Reply.text(text, { delay: "5 seconds", headers: { etag: `"${text}"` } }))
test("long polling", { "/a": versions }, {}, function* () {
  const times = yield* elapse(timesOf(LongPoll.stream("/a"), 3))
  expect(times.map(([, at]) => at)).toEqual([5000, 10_000, 15_000])
})
