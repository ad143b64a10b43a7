import { expect, it, vi } from "vitest"

const loaded = vi.hoisted(() => vi.fn())
vi.mock("@effect/platform/HttpClient", (original) => (loaded(), original()))

it("loads the platform when the layer is built, and not with the root", async () => {
  const { Effect, Layer } = await import("effect")
  const { HttpLive, PlatformClient } = await import("effect-courier")
  const layer = Layer.provide(PlatformClient.layer(), HttpLive)
  expect(loaded).not.toHaveBeenCalled()
  await Effect.runPromise(Effect.scoped(Layer.build(layer)))
  expect(loaded).toHaveBeenCalled()
}, 120_000)
