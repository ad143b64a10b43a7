import { Effect, Layer, ManagedRuntime } from "effect"
import { Courier, FetchTransport, Http } from "effect-courier"
import { expect, it, vi } from "vitest"

it("keeps no timer between calls, so one that a runtime drops costs no deadline", async () => {
  const fetch = (url: string) =>
    url.endsWith("/hang") ? new Promise<never>(() => {}) : Promise.resolve(new Response())
  const client = Courier.layer({ baseUrl: "http://api.test", retry: false })
  const runtime = ManagedRuntime.make(Layer.provide(client, FetchTransport.layer({ fetch })))
  await runtime.runPromise(Effect.void)

  const timers = vi.spyOn(globalThis, "setTimeout")
  await runtime.runPromise(Http.get("/ok"))
  for (const { value } of timers.mock.results) clearTimeout(value)
  timers.mockRestore()

  const error = await runtime.runPromise(Effect.flip(Http.get("/hang", { timeout: 200 })))
  expect(error).toMatchObject({ _tag: "TimeoutError", phase: "total" })
  await runtime.dispose()
})
