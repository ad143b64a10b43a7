import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import "../../net/loading/requireAtStart.js"
import { MemcacheClient } from "memcache-client"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import type { HttpCacheService } from "../../services/HttpCacheService.js"
import { attemptPromise } from "../common/attempt.js"
import { HttpCache } from "../../services/HttpCache.js"
import { type Client, MemcachedEntries } from "./MemcachedEntries.js"
import { markRequest, refuseOutsideRequest, unsharedConnection } from "../../runtime/workers.js"

export type { Client }

/** Pass either `url` or `client`. */
export type Options = (
  | {
      /** `memcached://host:port`. The port is 11211 by default. */
      readonly url: string | URL
      readonly client?: undefined
    }
  | {
      /**
       * The app's own `MemcacheClient`, for example to use TLS. The cache never shuts it down. It must have one server,
       * since the library picks among several at random and a delete would miss the others. Put a proxy in front of a
       * pool.
       */
      readonly client: Client
      readonly url?: undefined
    }
) & {
  /** The prefix of every key. Caches with different prefixes share nothing. Default: `"courier:"`. */
  readonly prefix?: string | undefined
  /** A larger entry is skipped without being sent. Default: 1 MiB less 1 KiB, which fits the server's default. */
  readonly maxEntryBytes?: number | undefined
}

/** Drops a connection that has gone silent, so that the next command makes a new one. */
const SILENCE_MS = 3000

const serverReader: read.Reader<string> = (value, name) => {
  const text = value instanceof URL ? value.href : read.text(value, name)
  const url = URL.canParse(text) ? new URL(text) : undefined
  if (url?.protocol !== "memcached:" || !/^[\w.-]+$/.test(url.hostname) || url.port === "0")
    throw new InputError(`option "${name}" must be like memcached://host:11211, with a host name or an IPv4 address`)
  if (url.username + url.password + url.search + url.hash !== "" || url.pathname.length > 1)
    throw new InputError(`option "${name}" must hold only a host and a port: no credentials, path or query`)
  return `${url.hostname}:${url.port || "11211"}`
}

const clientReader: read.Reader<Client> = (value, name) => {
  if (read.isRecord(value) && ["get", "set", "add", "delete"].every((method) => typeof value[method] === "function"))
    return value as unknown as Client
  throw read.wrong(name, "a MemcacheClient from memcache-client", value)
}

const prefixReader: read.Reader<string> = (value, name) => {
  const prefix = read.text(value, name)
  if (/^[!-~]{1,128}$/.test(prefix)) return prefix
  throw new InputError(`option "${name}" must be at most 128 ASCII characters, with no space or control character`)
}

const readOptions = read.fields({
  url: serverReader,
  client: clientReader,
  prefix: prefixReader,
  maxEntryBytes: read.count(1)
})

/** The library connects at the first command, and again after any failure. */
const connect = (server: string): Effect.Effect<Client, never, Scope.Scope> =>
  Effect.gen(function* () {
    const client = new MemcacheClient({ server, noDelay: true, connectTimeout: SILENCE_MS, cmdTimeout: SILENCE_MS })
    yield* Effect.addFinalizer(() =>
      Effect.sync(() => {
        // It would also connect again after its shutdown, for a write still under way, and so hold the process.
        client.xsend = () => Promise.reject(new Error("MemcachedCache is closed"))
        client.shutdown()
      })
    )
    return client
  })

/** Entries in memcached. It can be created while the server is down. */
export const make = (options: Options): Effect.Effect<HttpCacheService, never, Scope.Scope> =>
  Effect.gen(function* () {
    const { url, client, prefix = "courier:", maxEntryBytes = 2 ** 20 - 1024 } = readOptions(options, "MemcachedCache")
    if (url !== undefined && client !== undefined)
      throw new InputError('MemcachedCache takes either "url" or "client", not both')
    refuseOutsideRequest("MemcachedCache", "memcached")
    const entries = new MemcachedEntries(client ?? (yield* connect(read.required(url, "MemcachedCache.url"))), prefix)
    const isInItsRequest = markRequest()
    const attempt = <A>(command: () => Promise<A>): Effect.Effect<A, unknown> =>
      attemptPromise(() => (isInItsRequest() ? command() : Promise.reject(new Error(unsharedConnection("memcached")))))
    return {
      get: (key) => attempt(() => entries.get(key).then(Option.fromNullable)),
      set: (key, entry, ttlMs) =>
        attempt(() =>
          ttlMs > 0 && entry.length <= maxEntryBytes ? entries.set(key, entry, ttlMs) : entries.delete(key)
        ),
      delete: (key) => attempt(() => entries.delete(key)),
      clear: attempt(() => entries.clear())
    }
  })

/** Caches responses in memcached, for every process that uses the same server and prefix. */
export const layer = (options: Options): Layer.Layer<HttpCache> => Layer.scoped(HttpCache, make(options))
