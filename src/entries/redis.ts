import * as RedisBreaker from "../layers/CircuitBreaker/RedisBreaker.js"
import * as RedisCache from "../layers/HttpCache/RedisCache.js"
import * as RedisLimiter from "../layers/HttpRateLimiter/RedisLimiter.js"
import * as RedisTokenStore from "../layers/TokenStore/RedisTokenStore.js"

export {
  /** A `CircuitBreaker` that processes share through Redis, so that it opens for all of them at once. */
  RedisBreaker,
  /** An `HttpCache` that processes share through Redis. While Redis is down, calls continue uncached. */
  RedisCache,
  /** An `HttpRateLimiter` whose limits apply to all processes together, through Redis. */
  RedisLimiter,
  /** A `TokenStore` in Redis, so that processes share one token and only one of them refreshes it. */
  RedisTokenStore
}

export type { RedisClient, RedisOptions, RedisUrl } from "../layers/redis/redisOptions.js"
