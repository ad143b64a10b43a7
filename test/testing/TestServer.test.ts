import { expect, it } from "@effect/vitest"
import { Effect, Fiber, Stream, TestClock } from "effect"
import { Reply, TestServer } from "effect-courier/testing"
import { liveClient, pause } from "../support/servers.js"

it.scoped("answers from its queue, records what it got, and says when the queue is empty", () =>
  Effect.gen(function* () {
    const [server, http] = [yield* TestServer, yield* liveClient()]
    const headers = { "set-cookie": ["a=1", "b=2"] }
    yield* server.enqueue(({ text }) => Reply.text(text, { status: 201, statusText: "Made", headers }))
    expect(yield* (yield* http.get(server.url)).json).toEqual([1])
    const echo = yield* http.post(`${server.url}/a%20b?x=1?`, { body: "é", headers: { "x-a": "b" } })
    expect([echo.status, echo.statusText, echo.setCookies, yield* echo.text]).toEqual([
      201,
      "Made",
      ["a=1", "b=2"],
      "é"
    ])
    expect(yield* Effect.flip(http.get(server.url))).toMatchObject({ status: 501 })
    expect((yield* server.takeRequest).method).toBe("GET")
    const second = yield* server.takeRequest
    expect(second).toMatchObject({ path: "/a%20b", text: "é", headers: { "x-a": "b" }, aborted: false })
    expect([second.query.get("x"), (yield* server.requests).length]).toEqual(["1?", 3])
  }).pipe(Effect.provide(TestServer.layer({ replies: [Reply.json([1])] })))
)

it.scoped("plays streams, trailers, resets and cut bodies on the wire", () =>
  Effect.gen(function* () {
    const [server, http] = [yield* TestServer.make(), yield* liveClient()]
    yield* server.enqueue(Reply.stream(["a", "b"], { trailers: { sum: "2" } }))
    const whole = yield* http.get(server.url)
    expect([yield* whole.text, whole.trailers]).toEqual(["ab", { sum: "2" }])
    for (const reply of [
      Reply.fail(),
      Reply.stream(Stream.concat(Stream.make("a"), Stream.fail("cut"))),
      Reply.raw("HTTP/1.1 200 OK\nContent-Length: 9\n\nabc")
    ]) {
      yield* server.enqueue(reply)
      expect(yield* Effect.flip(http.post(server.url))).toMatchObject({ reason: { _tag: "Network" } })
    }
    yield* server.enqueue(() => Effect.dieMessage("a slip"))
    expect(yield* (yield* http.get(server.url, { ok: "any" })).text).toContain("a slip")
    expect((yield* server.requests).at(-1)!.connection).toBe(4)
  })
)

it.scoped("delays by the Clock, and sees a client give up", () =>
  Effect.gen(function* () {
    const server = yield* TestServer.make({ replies: [Reply.text("late", { delay: "5 seconds" }), Reply.never] })
    const http = yield* liveClient()
    const late = yield* Effect.fork(http.get(server.url))
    yield* server.takeRequest
    yield* TestClock.adjust("5 seconds")
    expect((yield* Fiber.join(late)).status).toBe(200)
    const hung = yield* Effect.fork(http.get(server.url))
    expect((yield* server.takeRequest).at).toBe(5000)
    yield* Fiber.interrupt(hung)
    while (!(yield* server.requests)[1]!.aborted) yield* pause(5)
    expect((yield* server.requests)[0]!.aborted).toBe(false)
  })
)

it.scoped("closes with its scope, though a request is waiting", () =>
  Effect.gen(function* () {
    const [http, scope] = [yield* liveClient(), yield* Effect.scope]
    const call = yield* Effect.scoped(
      Effect.flatMap(TestServer.make({ fallback: Reply.never }), (server) =>
        Effect.zipLeft(Effect.forkIn(Effect.flip(http.post(server.url)), scope), server.takeRequest)
      )
    )
    expect(yield* Fiber.join(call)).toMatchObject({ reason: { _tag: "Network" } })
  })
)
