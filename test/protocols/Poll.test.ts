import { describe, expect, it } from "@effect/vitest"
import { Clock, Effect, Redacted, Schedule, Schema } from "effect"
import { Bearer, Http, MemoryCache, Poll } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../support/mock.js"
import { httpServer, liveClient } from "../support/servers.js"

const accepted = (headers = {}) => Reply.status(202, { headers })
const start = { "POST /jobs": accepted({ location: "/jobs/1" }) }
const schema = Schema.Number
const schedule = Schedule.spaced("2 seconds")
const Job = Schema.Struct({ state: Schema.String })
const job = (state, headers = {}, status = 200) => Reply.json({ state }, { headers, status })
const byState = {
  schema: Job,
  schedule,
  done: ({ state }) => state === "done",
  failed: ({ state }) => state === "failed" && { _tag: "JobFailed" }
}

const polling = (options) => Effect.flatMap(Http.post("/jobs", { json: {} }), (first) => Poll.until(first, options))
const run = (options) => elapse(polling(options), "2 hours")
const failure = (options) => Effect.flip(run(options))
const calls = Effect.map(MockTransport.requests, (all) =>
  all.map(({ method, url }) => `${method} ${url.replace(ORIGIN, "")}`)
)

describe("Poll.until, after a 202", () => {
  it.effect("follows relative links as Retry-After says, and a 303 to the result", () =>
    Effect.gen(function* () {
      expect(yield* run({ schema })).toBe(7)
      expect(yield* calls).toEqual(["POST /jobs", "GET /jobs/1?a=b", "GET /jobs/2", "GET /jobs/2", "GET /result"])
      expect(yield* sentAt).toEqual([0, 5000, 45_000, 46_000, 46_000])
    }).pipe(
      mocked({
        "POST /jobs": accepted({ location: "jobs/1?a=b", "retry-after": "5" }),
        "GET /jobs/1": accepted({ location: "2", "retry-after": "40" }),
        "GET /jobs/2": [accepted({ "retry-after": "1" }), Reply.status(303, { headers: { location: "/result" } })],
        "GET /result": Reply.json(7)
      })
    )
  )

  it.effect("takes an answer that came at once", () =>
    Effect.gen(function* () {
      expect([yield* run({ schema }), yield* calls]).toEqual([7, ["POST /jobs"]])
    }).pipe(mocked({ "POST /jobs": Reply.json(7, { status: 201, headers: { location: "/things/7" } }) }))
  )

  it.effect("follows FHIR's Content-Location, and does not ask the kick-off URL again", () =>
    Effect.gen(function* () {
      const first = yield* Http.get("/export", { headers: { prefer: "respond-async" } })
      expect(yield* elapse(Poll.until(first, { schema }))).toBe(7)
      expect(yield* calls).toEqual(["GET /export", "GET /status", "GET /status"])
    }).pipe(
      mocked({
        "/export": accepted({ "content-location": `${ORIGIN}/status` }),
        "/status": [accepted(), Reply.json(7)]
      })
    )
  )

  it.effect("asks a GET again that names no other URL", () =>
    Effect.gen(function* () {
      expect(yield* elapse(Poll.until(yield* Http.get("/stats?a=1"), { schema }))).toBe(7)
      expect(yield* calls).toEqual(["GET /stats?a=1", "GET /stats?a=1"])
    }).pipe(mocked({ "/stats": [accepted(), Reply.json(7)] }))
  )

  it.effect.each([
    [{}, "no header says where to poll"],
    [{ location: "file:///jobs/1" }, 'header "location" is not an HTTP URL'],
    [{ location: "http://[" }, 'header "location" is not an HTTP URL'],
    [{ "operation-location": "/op" }, 'option "done" must say when']
  ])("fails when it cannot go on from %j, and sends nothing more", ([headers, words]) =>
    Effect.gen(function* () {
      expect((yield* failure({ schema })).message).toContain(words)
      expect(yield* calls).toEqual(["POST /jobs"])
    }).pipe(mocked({ "POST /jobs": accepted(headers) }))
  )

  it.effect.each([
    ["a link", { "POST /jobs": accepted({ location: "https://other.test/status" }) }],
    [
      "a redirect and then a link",
      {
        "POST /jobs": Reply.status(303, { headers: { location: "https://other.test/begun" } }),
        "/begun": accepted({ location: "/status" })
      }
    ]
  ])("sends no credential or header to another origin by %s", ([, routes]) =>
    Effect.gen(function* () {
      expect(yield* run({ schema, headers: { "x-call": "c" } })).toBe(7)
      const seen = (yield* MockTransport.requests).slice(-2)
      expect(seen.map(({ url, headers }) => [url, headers.authorization, headers["x-key"], headers["x-call"]])).toEqual(
        [
          ["https://other.test/status", undefined, undefined, undefined],
          [`${ORIGIN}/home`, "Bearer secret-token", "k", "c"]
        ]
      )
    }).pipe(
      mocked(
        { ...routes, "/status": accepted({ location: `${ORIGIN}/home` }), "/home": Reply.json(7) },
        {
          headers: { "x-key": "k" },
          credentials: Bearer.make({ token: Redacted.make("secret-token"), origin: ORIGIN })
        }
      )
    )
  )

  it.effect.each([
    [{}, "application/json, */*;q=0.5"],
    [{ accept: "application/fhir+json" }, "application/fhir+json"]
  ])("asks for JSON unless the client says otherwise: %j", ([headers, accept]) =>
    Effect.gen(function* () {
      yield* run({ schema })
      expect((yield* MockTransport.requests)[1].headers.accept).toBe(accept)
    }).pipe(mocked({ ...start, "/jobs/1": Reply.json(7) }, { headers }))
  )

  it.scopedLive("outlasts a broken connection on a real socket", () =>
    Effect.gen(function* () {
      const seen = []
      const { url } = yield* httpServer((request, response) => {
        const turn = seen.push(request.method)
        if (turn === 3) request.socket.destroy()
        else if (turn < 5) response.writeHead(202, { location: "/status" }).end("Accepted")
        else response.end("7")
      })
      const client = yield* liveClient({ retry: false })
      const soon = Schedule.spaced(1)
      expect(yield* Poll.until(yield* client.post(url), { client, schema, schedule: soon, reconnect: soon })).toBe(7)
      expect(seen).toEqual(["POST", "GET", "GET", "GET", "GET"])
    })
  )
})

describe("Poll.until, on a status resource", () => {
  it.effect.each([
    ["operation-location", 202],
    ["azure-asyncoperation", 201]
  ])("keeps to Azure's %s, past the cache", ([header, status]) =>
    Effect.gen(function* () {
      expect(yield* run(byState)).toEqual({ state: "done" })
      expect(yield* calls).toEqual(["POST /jobs", "GET /op", "GET /op", "GET /op"])
    }).pipe(
      mocked(
        {
          "POST /jobs": Reply.json({ id: 1 }, { status, headers: { [header]: "/op", location: "/thing" } }),
          "/op": [job("running", { "cache-control": "max-age=600" }), accepted({ location: "/thing" }), job("done")]
        },
        { cache: { ttl: "1 hour" } },
        MemoryCache.layer()
      )
    )
  )

  it.effect("polls a URL that is given, at once, and fails with the job's own error", () =>
    Effect.gen(function* () {
      const wait = Poll.until("/v1/{+name}", { ...byState, path: { name: "operations/1" } })
      expect(yield* Effect.flip(elapse(wait))).toEqual({ _tag: "JobFailed" })
      expect(yield* sentAt).toEqual([0, 2000])
    }).pipe(mocked({ "/v1/operations/1": [job("running"), job("failed")] }))
  )

  it.effect("repeats a POST only if it is said to be idempotent", () =>
    Effect.gen(function* () {
      const options = { ...byState, method: "POST", json: { query: "{ job }" } }
      expect((yield* Effect.flip(Poll.until("/graphql", options))).message).toContain('"idempotent: true"')
      expect(yield* elapse(Poll.until("/graphql", { ...options, idempotent: true }))).toEqual({ state: "done" })
      expect((yield* MockTransport.requests).map(({ text }) => text)).toEqual(Array(2).fill('{"query":"{ job }"}'))
    }).pipe(mocked({ "POST /graphql": [job("running"), job("done")] }))
  )

  it.effect("fails on a status that does not fit its schema", () =>
    Effect.gen(function* () {
      expect((yield* failure(byState)).reason).toMatchObject({ _tag: "Decode", path: ["state"] })
    }).pipe(mocked({ ...start, "/jobs/1": job(1) }))
  )
})

describe("Poll.until's waits", () => {
  it.effect("outlast an outage of a minute", () =>
    Effect.gen(function* () {
      expect(yield* run({ schema })).toBe(7)
      expect((yield* calls).filter((call) => call.startsWith("POST"))).toHaveLength(1)
    }).pipe(mocked({ ...start, "/jobs/1": ({ at }) => (at < 60_000 ? Reply.status(503) : Reply.json(7)) }))
  )

  it.effect.each([
    [404, {}, 2],
    [503, { reconnect: false }, 2],
    [503, {}, 12]
  ])("end at a lasting %i with %j", ([status, options, requests]) =>
    Effect.gen(function* () {
      expect((yield* failure({ ...options, retry: false, breaker: false })).status).toBe(status)
      expect(yield* calls).toHaveLength(requests)
    }).pipe(mocked({ ...start, "/jobs/1": Reply.status(status) }))
  )

  it.effect("back off by default, even at Retry-After: 0, and end within an hour", () =>
    Effect.gen(function* () {
      expect((yield* failure({})).message).toContain("limit of 3600 s ran out while waiting for the job")
      const times = yield* sentAt
      expect(times.length).toBeLessThan(490)
      expect(times.at(-1)).toBeGreaterThanOrEqual(3_599_000)
    }).pipe(mocked({ ...start, "/jobs/1": accepted({ "retry-after": "0" }) }))
  )

  it.effect.each([
    ["its own", (options) => polling({ ...options, deadline: "10 seconds" })],
    ["an outer", (options) => Http.withDeadline(polling(options), "10 seconds")]
  ])("leave time for a last poll before %s deadline", ([, wait]) =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(elapse(wait({ schedule: Schedule.spaced("6 seconds") })))
      expect([error._tag, yield* sentAt]).toEqual(["TimeoutError", [0, 6000, 9000]])
    }).pipe(mocked({ ...start, "/jobs/1": accepted() }))
  )

  it.effect("fail at once when Retry-After is past the deadline", () =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(polling({ deadline: "1 minute" }))
      expect([error._tag, yield* Clock.currentTimeMillis]).toEqual(["TimeoutError", 0])
    }).pipe(mocked({ "POST /jobs": accepted({ location: "/jobs/1", "retry-after": "120" }) }))
  )

  it.effect("end a poll that hangs at the deadline", () =>
    Effect.gen(function* () {
      const error = yield* Effect.flip(elapse(polling({ deadline: "10 seconds" }), "10 seconds"))
      expect(error.message).toContain("the total limit of 10 s")
    }).pipe(mocked({ ...start, "/jobs/1": Reply.never }))
  )

  it.effect("end with their Schedule, also without a deadline", () =>
    Effect.gen(function* () {
      const error = yield* failure({ schedule: Schedule.recurs(2), deadline: Infinity })
      expect(error.message).toContain("had not ended when the Schedule did")
      expect(yield* calls).toHaveLength(3)
    }).pipe(mocked({ ...start, "/jobs/1": accepted() }))
  )

  it.effect.each([{ done: true }, { schedule: 5 }, { deadline: "soon" }, { method: "POST" }, { client: 1 }])(
    "refuse %j by name",
    (options) =>
      Effect.gen(function* () {
        expect((yield* failure(options)).message).toContain(`option "${Object.keys(options)[0]}"`)
        expect(yield* calls).toEqual(["POST /jobs"])
      }).pipe(mocked(start))
  )
})

it.effect.each([
  [Reply.never, "was still in progress"],
  [Reply.status(503, { headers: { "retry-after": "60" } }), "failed"]
] as const)("at the deadline, says how the last poll fared: %#", ([reply, ending]) =>
  Effect.gen(function* () {
    const error = yield* elapse(Effect.flip(Poll.until("/jobs/1", { deadline: "5 seconds" })))
    expect(error.message).toContain(`the job, whose last poll ${ending}`)
  }).pipe(mocked({ "GET /jobs/1": reply }))
)
