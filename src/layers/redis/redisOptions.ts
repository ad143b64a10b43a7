import * as Config from "effect/Config"
import type { ConfigError } from "effect/ConfigError"
import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Redacted from "effect/Redacted"
import { InputError } from "../../rules/InputError.js"
import * as read from "../../options/read.js"
import { unredacted } from "../common/unredacted.js"

type Url = string | Redacted.Redacted

/** The URL of a server, or a list with those of some nodes of a cluster. */
export type RedisUrl = Url | ReadonlyArray<Url> | Config.Config<Url | ReadonlyArray<Url>>

/**
 * What `createClient`, `createClientPool`, `createCluster` or `createSentinel` of `@redis/client` or `redis` returns.
 */
export interface RedisClient {
  readonly isOpen: boolean
  sendCommand(...args: never): Promise<unknown>
}

/** Pass either `url` or `client`. */
export interface RedisOptions<Given extends RedisUrl = RedisUrl> {
  /** `redis://user:password@host:port/db`, or `rediss://` for TLS. A list, even of one, means a cluster. */
  readonly url?: Given | undefined
  /** The app's own client. The app connects it and closes it. */
  readonly client?: RedisClient | undefined
  /** The prefix of every key. Processes share state only under the same prefix. Default: `"courier:"`. */
  readonly prefix?: string | undefined
  /** The timeout of one command, in real time. Default: 250 ms. */
  readonly commandTimeout?: DurationInput | undefined
}

/** A layer can fail only if it reads its URL from a `Config`. */
export type UrlError<Given> = [Extract<Given, Config.Config<unknown>>] extends [never] ? never : ConfigError

const oneUrl: read.Reader<URL> = (value, name) => {
  const text = read.text(unredacted(value), name)
  try {
    const url = new URL(text)
    decodeURIComponent(url.username + url.password)
    if (/^rediss?:$/.test(url.protocol) && url.hostname !== "" && /^(\/\d*)?$/.test(url.pathname)) return url
  } catch {
    // The parser's own error would show the password.
  }
  throw new InputError(`option "${name}" must be a URL such as redis://host:6379/0, with any password percent-encoded`)
}

export type Address = URL | readonly [URL, ...ReadonlyArray<URL>]

const address: read.Reader<Address> = (value, name) => {
  if (!Array.isArray(value)) return oneUrl(value, name)
  const [first, ...rest] = read.list(oneUrl)(value, name)
  if (first === undefined) throw new InputError(`option "${name}" must name at least one node`)
  return [first, ...rest]
}

const url: read.Reader<Effect.Effect<Address, ConfigError>> = (value, name) =>
  Config.isConfig(value) ? Effect.map(value, (given) => address(given, name)) : Effect.succeed(address(value, name))

const client: read.Reader<RedisClient> = (value, name) => {
  if (read.isRecord(value) && typeof value.sendCommand === "function" && typeof value.isOpen === "boolean") {
    return value as unknown as RedisClient
  }
  throw read.wrong(name, "a client or a cluster of @redis/client", value)
}

const prefix: read.Reader<string> = (value, name) => {
  const text = read.text(value, name)
  if (/[{}]/.test(text)) throw new InputError(`option "${name}" must not hold braces, which choose a cluster's slot`)
  return text
}

/** Spread these among a layer's own readers, and hand the result to `connect`. */
export const redisReaders = { url, client, prefix, commandTimeout: read.finiteDuration }
