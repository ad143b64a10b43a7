import { setMaxListeners } from "node:events"
import { isIP } from "node:net"
import "../../net/loading/requireAtStart.js"
import { createClient, createCluster } from "@redis/client"
import { bareHostname } from "../../rules/url/url.js"
import type { Address } from "./redisOptions.js"

export type Argument = string | Buffer

export interface ServerClient {
  readonly isReady: boolean
  sendCommand(args: ReadonlyArray<Argument>, options: object): Promise<unknown>
}

export interface ClusterClient {
  readonly isOpen: boolean
  readonly isReady?: boolean
  readonly masters: ReadonlyArray<unknown>
  nodeClient(node: unknown): Promise<ServerClient> | ServerClient
  sendCommand(key: string, isReadonly: boolean, args: ReadonlyArray<Argument>, options: object): Promise<unknown>
}

export type AnyClient = ServerClient | ClusterClient

export const isCluster = (client: AnyClient): client is ClusterClient => "masters" in client

const CONNECT_MS = 5000
const FIRST_RETRY_MS = 50
const LONGEST_RETRY_MS = 1000

interface Line {
  readonly client: AnyClient
  readonly ready: Promise<unknown>
  readonly close: () => void
}

/** Node sends no server name unless it is given one, and hosted services route by it. An address cannot be one. */
const serverNameOf = (url: URL): { readonly tls: true; readonly servername: string } | undefined =>
  url.protocol === "rediss:" && isIP(bareHostname(url)) === 0 ? { tls: true, servername: url.hostname } : undefined

const open = (address: Address, onError: (error: unknown) => void): Line => {
  // Destroying a client leaves a socket that is still connecting, which would hold the process.
  const abort = new AbortController()
  setMaxListeners(0, abort.signal)
  const socket = { reconnectStrategy: false, connectTimeout: CONNECT_MS, signal: abort.signal } as const
  const shared = { disableOfflineQueue: true, disableClientInfo: true, maintNotifications: "disabled" } as const
  const closing = (client: { destroy(): void }) => (): void => {
    try {
      client.destroy()
    } catch {
      // Version 5 throws for a client that has lost its connection.
    }
    abort.abort()
  }
  if (address instanceof URL) {
    const client = createClient({
      ...shared,
      RESP: 2,
      url: address.href,
      socket: { ...socket, ...serverNameOf(address) }
    })
    client.on("error", onError)
    // The timer of a command holds the process for as long as an answer is awaited.
    client.unref()
    return { client, ready: client.connect(), close: closing(client) }
  }
  // The nodes that a cluster names are reached with the first URL's credentials and scheme.
  const [{ username, password, protocol }] = address
  const cluster = createCluster({
    RESP: 2,
    rootNodes: address.map(({ href }) => ({ url: href })),
    // Otherwise one dead node would fail the connection to all.
    minimizeConnections: true,
    defaults: {
      ...shared,
      ...(username === "" ? {} : { username: decodeURIComponent(username) }),
      ...(password === "" ? {} : { password: decodeURIComponent(password) }),
      socket: protocol === "rediss:" ? { ...socket, tls: true } : socket
    }
  })
  cluster.on("error", () => undefined).on("node-error", onError)
  const ready = cluster
    .connect()
    .then(() => Promise.allSettled(cluster.masters.map(async (node) => (await cluster.nodeClient(node)).unref())))
  return { client: cluster, ready, close: closing(cluster) }
}

/**
 * Keeps a client of our own connected, by replacing it whenever it breaks. The library's own reconnection would hold
 * the process with its timers, and never gives up on a peer that has gone silent.
 */
export class Link {
  /** Why the last connection failed. */
  lastError: unknown = undefined
  /** Settles when the first try has ended, either way. */
  readonly firstTry: Promise<void>
  readonly #address: Address
  #current: Line | undefined
  #next: Line | undefined
  #retry: ReturnType<typeof setTimeout> | undefined
  #retryMs = FIRST_RETRY_MS
  #isClosed = false

  constructor(address: Address) {
    this.#address = address
    this.firstTry = this.#dial()
  }

  get client(): AnyClient | undefined {
    return this.#current?.client
  }

  /** Connects anew soon. Until then the old client serves what it can, such as a cluster's other nodes. */
  renew(): void {
    if (this.#isClosed || this.#retry !== undefined || this.#next !== undefined) return
    this.#retry = setTimeout(() => void this.#dial(), this.#retryMs * (0.5 + Math.random() / 2)).unref()
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS)
  }

  close(): void {
    this.#isClosed = true
    clearTimeout(this.#retry)
    this.#next?.close()
    this.#current?.close()
    this.#next = this.#current = undefined
  }

  async #dial(): Promise<void> {
    this.#retry = this.lastError = undefined
    let line: Line | undefined
    const limit = setTimeout(() => {
      // A cluster that is closed while a node is silent may still report that it is ready.
      this.lastError = new Error("the connection timed out")
      line?.close()
    }, CONNECT_MS).unref()
    try {
      line = this.#next = open(this.#address, (error) => {
        if (line !== (this.#next ?? this.#current)) return
        this.lastError = error
        this.renew()
      })
      await line.ready
      this.#current?.close()
      if (this.#isClosed) line.close()
      else this.#current = line
    } catch (error) {
      this.lastError ??= error
      line?.close()
    }
    clearTimeout(limit)
    this.#next = undefined
    if (this.lastError === undefined) this.#retryMs = FIRST_RETRY_MS
    else this.renew()
  }
}
