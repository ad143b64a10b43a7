import { describe, expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { FetchTransport, Http, HttpLive } from "effect-courier"
import { browserEnvironment } from "../../../src/layers/platform/browser.js"
import { nodeEnvironment } from "../../../src/layers/platform/node.js"

const on = (fetch: FetchTransport.Options["fetch"]) =>
  Effect.provide(Layer.provide(HttpLive, FetchTransport.layer({ fetch })))

describe("FetchTransport", () => {
  it.effect("uses the fetch that it is given, and takes no header across a redirect", () =>
    Effect.gen(function* () {
      const calls: Array<unknown> = []
      const response = yield* Http.get("https://a.test/", { headers: { "x-key": "k" } }).pipe(
        on(async (url, { headers, redirect }) => {
          calls.push([url, redirect, new Headers(headers).get("x-key")])
          return calls.length === 1 ? Response.redirect("https://b.test/") : new Response("there")
        })
      )
      expect(yield* response.text).toBe("there")
      expect(calls).toEqual([
        ["https://a.test/", "manual", "k"],
        ["https://b.test/", "manual", null]
      ])
    })
  )

  it.effect.each([
    [Http.get("https://a.test/", { body: "a" }), "body with GET"],
    [Http.get("https://a.test/", { headers: { host: "b.test" } }), '"host"'],
    [Http.get("https://a.test/", { headers: { upgrade: "echo" } }), '"upgrade"'],
    [Http.get("https://a.test/", { decompress: false }), '"decompress"'],
    [Http.request("TRACE", "https://a.test/"), "TRACE"]
  ] as const)("refuses by name what fetch cannot send (%#)", ([call, name]) =>
    Effect.gen(function* () {
      expect(yield* Effect.flip(call.pipe(on(async () => new Response())))).toMatchObject({
        sent: false,
        reason: { _tag: "InvalidRequest", description: expect.stringContaining(name) }
      })
    })
  )

  it.effect("fails, and does not die, when its fetch throws", () =>
    Effect.gen(function* () {
      const broken = on(() => {
        throw new Error("offline")
      })
      expect(yield* Effect.flip(Http.post("https://a.test/").pipe(broken))).toMatchObject({
        sent: true,
        reason: { _tag: "Network", code: "EFETCH", description: "offline" }
      })
    })
  )
})

it.each(["", "Bearer é😀", "a\ud800", "x".repeat(1000)])("a browser makes the same keys as Node (%#)", (text) => {
  expect(browserEnvironment.digest(text)).toBe(nodeEnvironment.digest(text))
})
