import type { AnyClient, Argument, ServerClient } from "./Link.js"
import type { RedisClient } from "./redisOptions.js"

interface Pool {
  readonly isOpen: boolean
  sendCommand(args: ReadonlyArray<Argument>, options: object): Promise<unknown>
}

interface Sentinel {
  readonly isReady: boolean
  sendCommand(isReadonly: boolean, args: ReadonlyArray<Argument>, options: object): Promise<unknown>
}

/** What `createSentinel` gives, or a lease from its `acquire`. */
const isSentinel = (client: object): client is Sentinel => "getMasterNode" in client || "release" in client

const isPool = (client: object): client is Pool => "totalClients" in client

/**
 * The app's client, with a Sentinel or a pool made to look like one server. Both hold a command while they find a
 * connection for it, so one that is still unsent after `timeoutMs` is withdrawn.
 */
export const adapted = (client: RedisClient, timeoutMs: number): AnyClient => {
  const given: object = client
  const expiring = (options: object): object => ({ ...options, abortSignal: AbortSignal.timeout(timeoutMs) })
  if (isSentinel(given)) {
    return {
      get isReady() {
        return given.isReady
      },
      // Reads go to the primary too, as a replica may lag.
      sendCommand: (args, options) => given.sendCommand(false, args, expiring(options))
    } satisfies ServerClient
  }
  if (!isPool(given)) return given as AnyClient
  return {
    get isReady() {
      return given.isOpen
    },
    sendCommand: (args, options) => given.sendCommand(args, expiring(options))
  } satisfies ServerClient
}
