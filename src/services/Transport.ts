import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { HeaderRecord } from "../rules/http/headers.js"
import type { PoolState } from "../schemas/ClientState.js"
import type { HttpRequest } from "../schemas/HttpRequest.js"
import type { HttpResponse } from "../schemas/HttpResponse.js"
import type { TransportError } from "../schemas/TransportError.js"

/** The steps of opening a connection and starting to write, in order. */
export type ExchangeStep = "connecting" | "resolved" | "connected" | "secured" | "sending"

/** @internal Between these two, a failure is not held against the backend. */
export type ProxyStep = "reachingProxy" | "reachedProxy"

/** A response that a server has pushed, to a GET of `url` with `headers`. */
export interface Push {
  readonly url: URL
  readonly headers: HeaderRecord
  /** Answers its one request with the push. */
  readonly transport: TransportService
  readonly onResponse: (response: HttpResponse) => unknown
  readonly onEnd: () => void
}

/** Where a transport hands pushes in. Only requests with one `caller` may be given the same push. */
export interface Pushes {
  readonly origin: string
  readonly caller: string
  accept(push: Push): void
}

/** One attempt, as its transport sees it. */
export interface Exchange {
  /** The origin to connect to. `Host` and the TLS server name come from the request's URL. */
  readonly backend: string
  /** What to send. An iterable can be read once; if it throws, abandon the request without ending it. */
  readonly body: Uint8Array | AsyncIterable<Uint8Array> | undefined
  /** The `Content-Length`, when it is known. */
  readonly size: number | undefined
  /**
   * Optional. The request counts as not sent, and the `connect` limit runs, from `"connecting"` until `"sending"`.
   * With no report it counts as sent from the start.
   */
  report(step: ExchangeStep): void
  /** @internal These go the same way, as that is all that a wrapper passes on. */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- only the first is public
  report(step: ExchangeStep | ProxyStep): void
  /** `release` runs when the attempt is over, however it ends and whether or not its body was read. */
  onEnd(release: () => void): void
  /** For a request that the server has certainly not processed: makes `body` readable from its start, if it can be. */
  rewind(): boolean
  /** @internal Between `"connecting"` and `"sending"`: the request starts or stops waiting for room in a pool. */
  queued?(isQueued: boolean): void
  /** @internal Present when the client takes pushes. */
  readonly pushes?: Pushes | undefined
}

/** A response as it came off the wire, whose body may still be arriving. */
export interface TransportResponse {
  readonly status: number
  readonly statusText?: string | undefined
  /** Only where redirects cannot be left to the client, as in a browser: the URL at which they ended. */
  readonly url?: string | undefined
  /** Default: `"1.1"`. */
  readonly httpVersion?: string | undefined
  /** Lower-case names, repeats joined with `, `. */
  readonly headers: HeaderRecord
  readonly setCookies?: ReadonlyArray<string> | undefined
  /** As it was received, still compressed. A Stream must fail if the body is cut short. */
  readonly body: Uint8Array | Stream.Stream<Uint8Array, TransportError>
  /** `true` if the transport has already decompressed the body, as `fetch` does. */
  readonly decoded?: boolean | undefined
  /** Called once the body has ended. */
  readonly trailers?: (() => HeaderRecord | undefined) | undefined
  /** After a 101: writes to the connection, whose incoming bytes are `body`. */
  readonly write?: ((bytes: Uint8Array) => Effect.Effect<void, TransportError>) | undefined
}

/** Implement it to send requests another way. Only `send` is required. */
export interface TransportService {
  /**
   * Sends one request, and returns as soon as the response headers arrive. It follows no redirect, repeats nothing that
   * may have been sent and needs no timer: the client interrupts it. The response may begin while the request is still
   * being sent.
   */
  send(request: HttpRequest, exchange: Exchange): Effect.Effect<TransportResponse, TransportError>
  /** For `http.state`. */
  readonly pools?: Effect.Effect<ReadonlyArray<PoolState>> | undefined
  /** For `http.reset`. */
  readonly closeIdle?: Effect.Effect<void> | undefined
  /** @internal It parses the URL again, and so cannot send an apostrophe in a query. */
  readonly reparsesUrls?: boolean | undefined
}

/** Sends requests to servers. Default: HTTP/1.1 and HTTP/2 on pooled connections. */
export class Transport extends Context.Tag("effect-courier/Transport")<Transport, TransportService>() {}
