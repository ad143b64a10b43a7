import { createHmac } from "node:crypto"
import { gunzipSync, gzipSync } from "node:zlib"
import { expect, it } from "@effect/vitest"
import { Effect, Schedule, Stream } from "effect"
import { HmacAuth, Http, MemoryCache } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { FRESH } from "../support/cache.js"
import { mocked, ORIGIN as origin } from "../support/mock.js"
import { kindOf, OTHER, redirect, rotating, sent } from "./support.js"

const TEXT = "a line that repeats\n".repeat(500)
const ok = Reply.text("ok")
// zlib works in real time, so nothing here waits for the TestClock.
const options = { compress: true, retry: Schedule.recurs(2) }
const signed = HmacAuth.layer({ origin, secret: "key", includeBody: true, text: ({ body }) => body })
const inflated = ({ body }) => gunzipSync(body).toString()

const BODIES = [
  ["text", () => ({ body: TEXT })],
  ["a Blob", () => ({ body: new Blob([TEXT]) })],
  [
    "a function that makes a Stream",
    () => ({ body: () => Stream.encodeText(Stream.make(TEXT.slice(0, 9), TEXT.slice(9))) })
  ],
  ["multipart", () => ({ multipart: { file: new Blob([TEXT]) } })]
]

for (const [name, make] of BODIES) {
  it.effect(`${name} is signed and counted as it travels, on a retry too`, () =>
    Effect.gen(function* () {
      const counts: Array<number> = []
      const onProgress = ({ direction, bytes }) => void (direction === "upload" && counts.push(bytes))
      yield* Http.put("/a", { ...make(), onProgress })
      const requests = yield* MockTransport.requests
      expect(requests).toHaveLength(2)
      for (const request of requests) {
        expect(inflated(request)).toContain(TEXT)
        expect(request.headers["x-signature"]).toBe(createHmac("sha256", "key").update(request.body).digest("hex"))
      }
      const { length } = requests[0].body
      expect(Math.max(...counts)).toBe(length)
      expect(counts.filter((bytes) => bytes === length)).toHaveLength(2)
    }).pipe(mocked({ "/a": [Reply.status(503), ok] }, options, signed))
  )

  it.effect(`${name} is compressed once over, through a challenge and a 307 to another origin`, () =>
    Effect.gen(function* () {
      yield* Http.post("/a", make())
      expect(yield* sent(inflated)).toEqual(Array(3).fill(expect.stringContaining(TEXT)))
    }).pipe(mocked({ "/a": [Reply.status(401), redirect(307, `${OTHER}/b`)], "/b": ok }, options, rotating()))
  )
}

it.effect("a stated length is not sent with a compressed Stream, and is still checked", () =>
  Effect.gen(function* () {
    const put = (length) => Http.put("/a", { ...BODIES[2][1](), headers: { "content-length": String(length) } })
    yield* put(TEXT.length)
    expect(yield* sent((request) => [request.headers["content-length"], inflated(request)])).toEqual([
      [undefined, TEXT]
    ])
    expect(kindOf(yield* Effect.flip(put(TEXT.length + 1)))).toBe("InvalidRequest")
  }).pipe(mocked({ "/a": ok }, options))
)

it.effect("the GET after a 303 names no coding", () =>
  Effect.gen(function* () {
    yield* Http.post("/a", { body: TEXT })
    expect(yield* sent(({ headers }) => headers["content-encoding"])).toEqual(["gzip", undefined])
  }).pipe(mocked({ "/a": redirect(303, "/b"), "/b": ok }, options))
)

it.effect("a body that an attemptMiddleware changes is compressed anew", () =>
  Effect.gen(function* () {
    const attemptMiddleware = (next) => (request) =>
      next({ ...request, body: { _tag: "Bytes", bytes: Buffer.from(TEXT + request.attempt) } })
    yield* Http.put("/a", { body: TEXT, attemptMiddleware })
    expect(yield* sent(inflated)).toEqual([`${TEXT}1`, `${TEXT}2`])
  }).pipe(mocked({ "/a": [Reply.status(503), ok] }, options))
)

it.effect("a compressed response is cached decoded, and held to a later caller's limit by that size", () =>
  Effect.gen(function* () {
    yield* Http.get("/a")
    const hit = yield* Http.get("/a")
    expect([hit.cache, yield* hit.text]).toEqual(["hit", TEXT])
    expect(kindOf(yield* Effect.flip(Http.get("/a", { maxBodyBytes: 1000 })))).toBe("TooLarge")
  }).pipe(
    mocked(
      { "/a": Reply.bytes(gzipSync(TEXT), { headers: { ...FRESH, "content-encoding": "gzip" } }) },
      {},
      MemoryCache.layer()
    )
  )
)
