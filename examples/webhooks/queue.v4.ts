import { Effect, Layer, Schedule } from "effect"
import { PersistedQueue, Redis } from "effect/persistence"
import { Redis as IoRedis } from "ioredis"
import { Delivery, type Locks, MAX_ATTEMPTS } from "./Delivery.js"

/** `take` removes a delivery only once its handler has succeeded. The worker does the waiting between attempts. */
export const openQueue = (name: string) =>
  PersistedQueue.make({ name, schema: Delivery, maxAttempts: MAX_ATTEMPTS, retrySchedule: Schedule.spaced(0) })

export const MemoryQueues = PersistedQueue.layer.pipe(Layer.provide(PersistedQueue.layerStoreMemory))

const connect = (server: { host: string; port: number }) =>
  Effect.gen(function* () {
    const client = yield* Effect.acquireRelease(
      // With no limit on retries, commands wait out a restart of Redis.
      Effect.sync(() => new IoRedis({ ...server, maxRetriesPerRequest: null })),
      (opened) => Effect.sync(() => opened.disconnect())
    )
    const unused = Effect.die(new Error("A queue only sends commands"))
    return yield* Redis.make({
      send: <A>(command: string, ...args: ReadonlyArray<string>) =>
        Effect.tryPromise({
          try: () => client.call(command, ...args) as Promise<A>,
          catch: (cause) => new Redis.RedisError({ cause })
        }),
      subscribe: () => unused,
      connect: unused
    })
  })

export const redisQueues = (server: { host: string; port: number }, locks: Locks = {}) =>
  PersistedQueue.layer.pipe(
    Layer.provide(PersistedQueue.layerStoreRedis(locks)),
    Layer.provide(Layer.effect(Redis.Redis, connect(server)))
  )
