// workerd runs this, with `nodejs_compat`. It builds at module scope the layers that hold a connection.
import * as Effect from "effect/Effect"
import { MemcachedCache } from "../../../src/entries/memcached.js"
import { RedisCache, RedisLimiter } from "../../../src/entries/redis.js"

declare const HOST: string

const build = (layer) =>
  Effect.runPromise(Effect.provide(Effect.succeed("built"), layer)).catch((error) => error.message)

const results = [
  await build(RedisCache.layer({ url: `redis://${HOST}` })),
  await build(RedisLimiter.layer({ url: `redis://${HOST}` })),
  await build(MemcachedCache.layer({ url: `memcached://${HOST}` }))
]

export default { fetch: () => Response.json(results) }
