export * as MemcachedCache from "../layers/HttpCache/MemcachedCache.js"
