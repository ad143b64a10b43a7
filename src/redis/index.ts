export * as RedisBreaker from "../layers/CircuitBreaker/RedisBreaker.js"
export * as RedisCache from "../layers/HttpCache/RedisCache.js"
export type { RedisClient, RedisOptions, RedisUrl } from "../layers/redis/redisOptions.js"
export * as RedisLimiter from "../layers/HttpRateLimiter/RedisLimiter.js"
