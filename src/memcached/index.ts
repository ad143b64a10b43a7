/** An `HttpCache` in memcached. Needs `memcache-client`. */
export * as MemcachedCache from "../layers/HttpCache/MemcachedCache.js"
