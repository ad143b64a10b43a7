import type { ClientHttp2Session, ClientHttp2Stream, IncomingHttpHeaders, Settings } from "node:http2"
import type { Socket } from "node:net"
import { Bag } from "../../rules/collections/Bag.js"
import type { HeapItem } from "../../rules/collections/Heap.js"
import { LONGEST_TIMER_MS } from "../../rules/longestTimer.js"
import type { Receiver } from "../Exchange.js"
import type { Http2Settings } from "../settings.js"
import type { DialOptions } from "../connect/dial.js"
import { networkError, protocolError, resetError } from "../errors.js"
import { MAX_HEADER_BYTES } from "../http1/HeadRepair.js"
import type { Lifetime } from "../pool/Lifetime.js"
import { watchForReset } from "./watchForReset.js"

/** What a stream may have unread, and what all may have in transit. The protocol's 64 KiB would throttle a long link. */
const STREAM_WINDOW = 1024 * 1024
const SESSION_WINDOW = 16 * STREAM_WINDOW
/** While a ping is unanswered for longer than this, new requests take another connection. */
const SUSPECT_AFTER_MS = 1000
const LEAST_PING_GAP_MS = 10_000
/** gRPC servers close a connection at the third early ping since they last sent a head or data. */
const MAX_EARLY_PINGS = 2
/** The default interval is the least that gRPC servers allow, and their clock may be a little slower than ours. */
const PING_INTERVAL_MARGIN = 1.01

export interface SessionUser extends HeapItem {
  readonly receiver: Receiver
  /** The connection has ended under it. */
  abort(error: Error): void
}

export interface SessionSettings extends Http2Settings {
  readonly idleTimeout: number
  readonly keepAlive: boolean
  readonly lifetime: Lifetime
}

export type OnPush = (session: Http2Session, stream: ClientHttp2Stream, promised: IncomingHttpHeaders) => void

/** One HTTP/2 connection: how many streams it can take, whether it is still alive, and when it has been idle too long. */
export class Http2Session {
  readonly _tag = "Http2"
  readonly session: ClientHttp2Session
  readonly users = new Bag<SessionUser>()
  /** From a GOAWAY: streams with a higher id were not processed. */
  lastAccepted = Infinity
  goawayCode: number | undefined
  /** Called when it has room for another stream, or has closed. */
  onChange: () => void = () => undefined
  readonly #socket: Socket
  readonly #settings: SessionSettings
  readonly #idle: NodeJS.Timeout
  readonly #pinger: NodeJS.Timeout
  readonly #resetWatch: NodeJS.Timeout
  #limit: number
  #isRetired = false
  #ping: NodeJS.Timeout | undefined
  #pingedAt = -Infinity
  #earlyPings = 0

  constructor(session: ClientHttp2Session, socket: Socket, settings: SessionSettings) {
    this.session = session
    this.#socket = socket
    this.#settings = settings
    this.#limit = session.remoteSettings.maxConcurrentStreams ?? Infinity
    this.#idle = setTimeout(
      () => this.users.size === 0 && this.close(),
      Math.min(settings.idleTimeout, LONGEST_TIMER_MS)
    ).unref()
    this.#pinger = setInterval(
      () => this.users.size > 0 && this.#sendPing(),
      Math.min(settings.pingInterval * PING_INTERVAL_MARGIN, LONGEST_TIMER_MS)
    ).unref()
    this.#resetWatch = watchForReset(socket, () => this.close(resetError()))
    session.setLocalWindowSize(SESSION_WINDOW)
    session.on("remoteSettings", ({ maxConcurrentStreams = Infinity }: Settings) => {
      this.#limit = maxConcurrentStreams
      this.onChange()
    })
    session.on("goaway", (code: number, lastAccepted: number) => {
      this.goawayCode = code
      this.lastAccepted = lastAccepted
      this.#isRetired = true
    })
    session.once("close", () => this.close())
    session.unref()
  }

  get isClosed(): boolean {
    return this.session.destroyed
  }

  get lifetime(): Lifetime {
    return this.#settings.lifetime
  }

  get hasRoom(): boolean {
    if (this.lifetime.isExpired) return false
    const isSuspect = this.#ping !== undefined && performance.now() - this.#pingedAt > SUSPECT_AFTER_MS
    return this.users.size < this.#limit && !this.#isRetired && !isSuspect && !this.session.closed && !this.isClosed
  }

  enter(user: SessionUser): void {
    if (this.users.size === 0) this.session.ref()
    this.users.add(user)
    if (!this.#settings.keepAlive) this.#isRetired = true
  }

  leave(user: SessionUser): void {
    if (!this.users.delete(user)) return
    if (this.users.size === 0 && !this.isClosed) {
      this.session.unref()
      this.#idle.refresh()
      if (this.#isRetired || this.lifetime.isExpired) this.close()
    }
    this.onChange()
  }

  /** Takes no more streams, and closes after the last. */
  retire(): void {
    this.#isRetired = true
  }

  /**
   * A request was given up with no answer. On HTTP/1.1 that closes the connection. Here a dead one would go on
   * swallowing every retry, so it has to show that it is alive. When it may not be asked again, it is retired.
   */
  checkAlive(): void {
    if (performance.now() - this.#pingedAt < LEAST_PING_GAP_MS) return
    if (this.#earlyPings++ < MAX_EARLY_PINGS) this.#sendPing()
    else this.retire()
  }

  /** The server has sent a head or data. */
  heard(): void {
    this.#earlyPings = 0
  }

  close(error?: Error): void {
    clearTimeout(this.#idle)
    clearInterval(this.#pinger)
    clearInterval(this.#resetWatch)
    clearTimeout(this.#ping)
    this.#isRetired = true
    if (error) for (const user of this.users.toArray()) user.abort(error)
    this.session.destroy()
    // Node waits for its goodbye to be written, which to a peer that has gone it never is.
    setImmediate(() => this.#socket.destroy())
    this.onChange()
  }

  #sendPing(): void {
    if (this.#ping !== undefined || this.isClosed) return
    const { bytesRead } = this.#socket
    const { pingTimeout } = this.#settings
    this.#pingedAt = performance.now()
    // An answer can be stuck behind data, so any byte is a sign of life. One that has already come is read first.
    const judge = (): void => {
      if (this.#ping !== ping) return
      this.#ping = undefined
      if (this.#socket.bytesRead > bytesRead) return
      this.close(
        Object.assign(new Error(`the connection did not answer a ping in ${String(pingTimeout)} ms`), {
          code: "ETIMEDOUT"
        })
      )
    }
    const ping = (this.#ping = setTimeout(() => setImmediate(judge), pingTimeout).unref())
    this.session.ping(() => {
      clearTimeout(ping)
      if (this.#ping === ping) this.#ping = undefined
      // Counted from the answer, the interval is also whole where the server measures it.
      if (!this.isClosed) this.#pinger.refresh()
      this.onChange()
    })
  }
}

/** Ready once the server's settings have come: until then, how many streams it takes is unknown. */
export const openSession = async (
  origin: string,
  socket: Socket,
  settings: SessionSettings,
  { signal }: DialOptions,
  onPush: OnPush
): Promise<Http2Session> => {
  // Loaded only when it is needed.
  const { connect } = await import("node:http2")
  return new Promise((resolve, reject) => {
    const refuse = (error: Error): void => {
      socket.destroy()
      reject(error)
    }
    const abort = (): void => refuse(networkError(new Error("connecting was cancelled"), false))
    const failed = (thrown: unknown): void => {
      const isGarbled = (thrown as { readonly code?: string } | undefined)?.code === "ERR_HTTP2_ERROR"
      refuse(isGarbled ? protocolError("the server does not speak HTTP/2", false) : networkError(thrown, false))
    }
    if (signal.aborted || socket.destroyed) {
      failed(socket.errored ?? Object.assign(new Error("the connection has closed"), { code: "ECONNRESET" }))
      return
    }
    const session = connect(origin, {
      createConnection: () => socket,
      settings: {
        enablePush: settings.enablePush,
        initialWindowSize: STREAM_WINDOW,
        maxHeaderListSize: MAX_HEADER_BYTES
      },
      // Node would drop a field whose value has a space at either end. Node 20 lacks the option, and so do its types.
      ...{ strictFieldWhitespaceValidation: false },
      maxHeaderListPairs: 2000,
      maxReservedRemoteStreams: 32,
      // In megabytes. Flow control bounds memory; Node's own limit of 10 would fail streams that are merely busy.
      maxSessionMemory: 4096
    })
    signal.addEventListener("abort", abort)
    const closedEarly = (): void =>
      failed(
        Object.assign(new Error("the server closed the connection before it spoke HTTP/2"), { code: "ECONNRESET" })
      )
    session.on("error", failed).once("close", closedEarly)
    session.once("remoteSettings", () => {
      signal.removeEventListener("abort", abort)
      session.off("close", closedEarly)
      if (session.destroyed) {
        closedEarly()
        return
      }
      const opened = new Http2Session(session, socket, settings)
      session.on("stream", (stream, promised) => onPush(opened, stream, promised))
      resolve(opened)
    })
  })
}
