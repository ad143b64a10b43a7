import * as PersistedQueue from "@effect/experimental/PersistedQueue"
import * as RedisStore from "@effect/experimental/PersistedQueue/Redis"
import { Effect, Layer } from "effect"
import { Delivery, type Locks, MAX_ATTEMPTS } from "./Delivery.js"

/** `take` removes a delivery only once its handler has succeeded. */
export const openQueue = (name: string) =>
  Effect.map(PersistedQueue.make({ name, schema: Delivery }), (queue) => ({
    offer: queue.offer,
    take: <E, R>(handle: (delivery: typeof Delivery.Type) => Effect.Effect<unknown, E, R>) =>
      queue.take(handle, { maxAttempts: MAX_ATTEMPTS })
  }))

export const MemoryQueues = PersistedQueue.layer.pipe(Layer.provide(PersistedQueue.layerStoreMemory))

export const redisQueues = (server: { host: string; port: number }, locks: Locks = {}) =>
  // With no limit on retries, commands wait out a restart of Redis.
  PersistedQueue.layer.pipe(Layer.provide(RedisStore.layerStore({ ...server, ...locks, maxRetriesPerRequest: null })))
