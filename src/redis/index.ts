/** A `CircuitBreaker` that a fleet shares, so that one process's failures stop the others too. */
export * as RedisBreaker from "../layers/CircuitBreaker/RedisBreaker.js"
/** An `HttpCache` that a fleet shares. While Redis is down, calls go on uncached. */
export * as RedisCache from "../layers/HttpCache/RedisCache.js"
export type { RedisClient, RedisOptions, RedisUrl } from "../layers/redis/redisOptions.js"
/** An `HttpRateLimiter` whose rates hold for a fleet as a whole. */
export * as RedisLimiter from "../layers/HttpRateLimiter/RedisLimiter.js"
/** A `TokenStore` with which a fleet shares one token, and refreshes it once. */
export * as RedisTokenStore from "../layers/TokenStore/RedisTokenStore.js"
