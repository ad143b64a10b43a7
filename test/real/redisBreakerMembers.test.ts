import { Effect, Layer, ManagedRuntime } from "effect"
import { Courier, Http } from "effect-courier"
import { RedisBreaker } from "effect-courier/redis"
import { MockTransport, Reply } from "effect-courier/testing"
import { expect, it, onTestFinished, vi } from "vitest"
import { ORIGIN } from "../support/mock.js"
import { describeWith } from "./support/program.js"
import { redis } from "./support/redis.js"

describeWith(redis(), "RedisBreaker's members", (server) => {
  const member = (prefix: string, reply: () => Reply, options = {}) => {
    const breaker = RedisBreaker.layer({
      url: server().url,
      prefix,
      syncInterval: 20,
      commandTimeout: 3000,
      ...options
    })
    const runtime = ManagedRuntime.make(
      Courier.layer({ baseUrl: ORIGIN }).pipe(Layer.provide([breaker, MockTransport.layer({ "/a": reply })]))
    )
    onTestFinished(() => runtime.dispose())
    const call = (options: object = { retry: false }) =>
      Effect.match(Http.get("/a", options), { onSuccess: () => "ok", onFailure: (error) => error.key ?? "failed" })
    return {
      calls: (count: number, options?: object) => runtime.runPromise(Effect.replicateEffect(call(options), count)),
      sees: (state: string) =>
        vi.waitFor(async () => expect((await runtime.runPromise(Http.state)).breakers[0].state).toBe(state), 10_000)
    }
  }

  it("one whose calls succeed is not stopped, and the sick one ends up stopping only itself", async () => {
    const prefix = `${crypto.randomUUID()}:`
    const options = { openFor: "1 hour" }
    const [well, sick] = [member(prefix, () => Reply.text("ok"), options), member(prefix, () => Reply.fail(), options)]
    await well.calls(3)
    expect((await sick.calls(11)).at(-1)).toBe(ORIGIN)
    await well.sees("open")
    expect(await well.calls(5)).toEqual(Array(5).fill("ok"))
    await sick.sees("closed")
    expect(await sick.calls(2)).toEqual(["failed", `${ORIGIN} GET /a`])
  })

  it("one whose calls then fail too is stopped after three", async () => {
    const prefix = `${crypto.randomUUID()}:`
    let reply = Reply.text("ok")
    const [a, b] = [0, 1].map(() => member(prefix, () => reply, { openFor: "1 hour" }))
    await b.calls(20)
    reply = Reply.status(503)
    await a.calls(10)
    await b.sees("open")
    expect(await b.calls(4)).toEqual(["failed", "failed", "failed", ORIGIN])
  })

  it("calls that wait for a probe's slot leave the event loop free to read Redis's answer", async () => {
    let reply = Reply.status(503)
    const a = member(`${crypto.randomUUID()}:`, () => reply, { openFor: 100 })
    await a.calls(10)
    reply = Reply.text("ok")
    const patient = Array.from({ length: 50 }, () => a.calls(1, { breaker: { wait: true }, timeout: "10 seconds" }))
    expect((await Promise.all(patient)).flat()).toEqual(Array(50).fill("ok"))
  })

  it("one that starts after a blip waits, and its success closes the breaker for all", async () => {
    const prefix = `${crypto.randomUUID()}:`
    const opener = member(prefix, () => Reply.status(503))
    await opener.calls(10)
    expect(await member(prefix, () => Reply.text("ok")).calls(3, {})).toEqual(["ok", "ok", "ok"])
    await opener.sees("closed")
  })
})
