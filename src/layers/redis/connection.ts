import { createHash } from "node:crypto"
import type { ConfigError } from "effect/ConfigError"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { LONGEST_TIMER_MS } from "../../rules/longestTimer.js"
import { InputError, messageOf } from "../../rules/InputError.js"
import type { Read } from "../../options/read.js"
import { adapted } from "./borrowed.js"
import { type AnyClient, type Argument, isCluster, Link, type ServerClient } from "./Link.js"
import type { Address, redisReaders } from "./redisOptions.js"
import { markRequest, refuseOutsideRequest, unsharedConnection } from "../../runtime/workers.js"

/** Redis was out of reach or too slow, or refused a command. The message holds no password. */
export class RedisError extends Data.TaggedError("RedisError")<{ readonly message: string }> {}

export interface Script {
  readonly source: string
  readonly sha: string
}

export const script = (source: string): Script => ({ source, sha: createHash("sha1").update(source).digest("hex") })

/** Replies are numbers, strings, null and arrays of those. They may be rubbish, so check them. */
export interface Connection {
  readonly timeoutMs: number
  /** `<prefix>v1:<kind>:{<hash of name>}`. Keys with one name share a cluster slot, whatever their kind or suffix. */
  key(kind: string, name: string): string
  /** Sends a whole command, such as `["GET", key]`, to the node that holds `key`. */
  send(key: string, command: ReadonlyArray<Argument>): Effect.Effect<unknown, RedisError>
  /** As `send`, but strings come back as Buffers. */
  sendForBytes(key: string, command: ReadonlyArray<Argument>): Effect.Effect<unknown, RedisError>
  /** Runs a script, which is sent again if the server has forgotten it. All keys must have one name. */
  run(
    script: Script,
    keys: readonly [string, ...ReadonlyArray<string>],
    args: ReadonlyArray<string | number>
  ): Effect.Effect<unknown, RedisError>
  /** Removes every key of a kind under this prefix, on every node. */
  clear(kind: string): Effect.Effect<void, RedisError>
}

const FORMAT = "v1"
const DEFAULT_TIMEOUT_MS = 250
/** A layer waits this long for its first connection, so that the first calls need not do without. */
const STARTUP_MS = 1000
/** A connection whose commands have gone unanswered for this long is replaced. */
const SILENCE_MS = 2000
/** A server that stays read-only is dialled anew no more often than this. */
const DEMOTED_GAP_MS = 1000
const BLOB_STRING = "$".charCodeAt(0)

/** Counts in two halves and then lets sockets be read, so that a stall of this process is not blamed on Redis. */
export const afterPatience = (ms: number, giveUp: () => void): (() => void) => {
  const half = Math.min(ms / 2, LONGEST_TIMER_MS)
  let last: ReturnType<typeof setImmediate> | undefined
  let timer = setTimeout(() => {
    timer = setTimeout(() => (last = setImmediate(giveUp)), half)
  }, half)
  return () => {
    clearTimeout(timer)
    clearImmediate(last)
  }
}

type Source = Pick<Link, "client" | "lastError" | "renew">

const makeConnection = (source: Source, prefix: string, timeoutMs: number, commandOptions: object): Connection => {
  const asText = { ...commandOptions, typeMapping: {} }
  const asBytes = { ...commandOptions, typeMapping: { [BLOB_STRING]: Buffer } }
  let silentSince: number | undefined
  let demotedAt = -Infinity
  const isInItsRequest = markRequest()

  /** A primary that a failover made a replica keeps its connections, while its address leads to the new one. */
  const leaveIfDemoted = (cause: unknown): void => {
    if (!/^(?:READONLY|MASTERDOWN)\b/.test(messageOf(cause)) || performance.now() - demotedAt < DEMOTED_GAP_MS) return
    demotedAt = performance.now()
    source.renew()
  }

  // A server that does not know a command repeats its arguments, which for AUTH are secret.
  const failure = (cause: unknown): Effect.Effect<never, RedisError> =>
    Effect.fail(new RedisError({ message: messageOf(cause).replace(/,? with args beginning with.*/s, "") }))

  const limited = <A>(work: (client: AnyClient) => Promise<A>): Effect.Effect<A, RedisError> =>
    Effect.async((resume) => {
      const { client, lastError } = source
      if (!isInItsRequest()) {
        resume(failure(unsharedConnection("Redis")))
        return
      }
      if (client === undefined || !(isCluster(client) ? (client.isReady ?? client.isOpen) : client.isReady)) {
        resume(failure(lastError === undefined ? "not connected" : `not connected: ${messageOf(lastError)}`))
        return
      }
      const stop = afterPatience(timeoutMs, () => {
        silentSince ??= performance.now()
        if (performance.now() - silentSince > SILENCE_MS) {
          silentSince = undefined
          source.renew()
        }
        resume(failure(`no answer within ${String(timeoutMs)} ms`))
      })
      const end = (result: Effect.Effect<A, RedisError>): void => {
        stop()
        // One node's answer says nothing of another, which may have been replaced by its replica.
        if (!isCluster(client)) silentSince = undefined
        resume(result)
      }
      Promise.resolve(client)
        .then(work)
        .then(
          (reply) => end(Effect.succeed(reply)),
          (cause: unknown) => {
            leaveIfDemoted(cause)
            end(failure(cause))
          }
        )
    })

  const route = (client: AnyClient, key: string, args: ReadonlyArray<Argument>, options: object): Promise<unknown> =>
    isCluster(client) ? client.sendCommand(key, false, args, options) : client.sendCommand(args, options)

  // A cluster refuses a command whose keys are in different slots, and a pool would open a connection per command.
  const unlink = (client: AnyClient, keys: ReadonlyArray<string>): Promise<unknown> =>
    isCluster(client)
      ? Promise.all(keys.map((key) => route(client, key, ["UNLINK", key], asText)))
      : client.sendCommand(["UNLINK", ...keys], asText)

  const clearNode = (node: ServerClient, pattern: string): Effect.Effect<void, RedisError> =>
    Effect.gen(function* () {
      let cursor = "0"
      do {
        const scan = ["SCAN", cursor, "MATCH", pattern, "COUNT", "250"]
        const [next, keys] = (yield* limited(() => node.sendCommand(scan, asText))) as [string, Array<string>]
        if (keys.length > 0) yield* limited((client) => unlink(client, keys))
        cursor = next
      } while (cursor !== "0")
    })

  const nodes = limited(async (client) =>
    isCluster(client) ? Promise.all(client.masters.map(async (node) => client.nodeClient(node))) : [client]
  )

  return {
    timeoutMs,
    key: (kind, name) => `${prefix}${FORMAT}:${kind}:{${createHash("sha256").update(name).digest("hex").slice(0, 32)}}`,
    send: (key, command) => limited((client) => route(client, key, command, asText)),
    sendForBytes: (key, command) => limited((client) => route(client, key, command, asBytes)),
    run: ({ source: text, sha }, keys, args) =>
      limited((client) => {
        const rest = [String(keys.length), ...keys, ...args.map(String)]
        return route(client, keys[0], ["EVALSHA", sha, ...rest], asText).catch((error: unknown) => {
          if (!messageOf(error).startsWith("NOSCRIPT")) throw error
          return route(client, keys[0], ["EVAL", text, ...rest], asText)
        })
      }),
    clear: (kind) => {
      const pattern = `${prefix.replace(/[\\*?[\]]/g, "\\$&")}${FORMAT}:${kind}:{*`
      return Effect.flatMap(nodes, (all) => Effect.forEach(all, (node) => clearNode(node, pattern), { discard: true }))
    }
  }
}

const link = (address: Address): Effect.Effect<Link, never, Scope.Scope> =>
  Effect.acquireRelease(
    Effect.sync(() => new Link(address)),
    (made) => Effect.sync(() => made.close())
  ).pipe(
    Effect.tap(({ firstTry }) =>
      Effect.async((resume: (done: Effect.Effect<void>) => void) => {
        const stop = afterPatience(STARTUP_MS, () => resume(Effect.void))
        void firstTry.then(stop).then(() => resume(Effect.void))
        return Effect.sync(stop)
      })
    )
  )

/** Succeeds whether or not Redis is up. While it is not, commands fail at once. `name` is the layer's, for errors. */
export const connect = (
  { url, client, prefix = "courier:", commandTimeout = DEFAULT_TIMEOUT_MS }: Read<typeof redisReaders>,
  name: string
): Effect.Effect<Connection, ConfigError, Scope.Scope> => {
  refuseOutsideRequest(name, "Redis")
  if (url !== undefined && client === undefined) {
    return Effect.map(Effect.flatMap(url, link), (own) => makeConnection(own, prefix, commandTimeout, { timeout: 0 }))
  }
  if (client === undefined || url !== undefined) {
    throw new InputError(`exactly one of the options "${name}.url" and "${name}.client" is required`)
  }
  // The app's cluster may queue commands for a node that is down. The library's timeout takes them out again.
  const timeout = Math.min(Math.ceil(2 * commandTimeout), LONGEST_TIMER_MS)
  const borrowed = { client: adapted(client, timeout), lastError: undefined, renew: () => undefined }
  return Effect.sync(() => makeConnection(borrowed, prefix, commandTimeout, { timeout }))
}
