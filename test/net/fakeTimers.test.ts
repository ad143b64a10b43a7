import { syncBuiltinESMExports } from "node:module"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import timers from "node:timers"
import { Effect } from "effect"
import { Http, HttpLive } from "effect-courier"
import { expect, it, onTestFinished, vi } from "vitest"

it("hands over a response while a test has faked setImmediate in node:timers", async () => {
  const server = createServer((_, response) => response.end("ok"))
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const get = () => Effect.runPromise(Effect.provide(Http.get(url, { timeout: "3 seconds" }), HttpLive))
  await get()
  const fake = vi.spyOn(timers, "setImmediate").mockReturnValue(undefined as never)
  onTestFinished(() => {
    fake.mockRestore()
    syncBuiltinESMExports()
    server.close()
  })
  // An import then follows the fake, as it always does in a CommonJS bundle.
  syncBuiltinESMExports()
  expect((await get()).status).toBe(200)
})
