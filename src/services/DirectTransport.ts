import type { ByteSource } from "../schemas/ByteSource.js"
import type { HttpRequest } from "../schemas/HttpRequest.js"
import type { TransportError } from "../schemas/TransportError.js"
import type { Exchange, TransportResponse, TransportService } from "./Transport.js"

export const DispatchKey: unique symbol = Symbol.for("effect-courier/Dispatch")

export type DirectResponse = Omit<TransportResponse, "body"> & { readonly body: Uint8Array | ByteSource }

/** At most one of the two is called, once. */
export interface Receiver {
  respond(response: DirectResponse): void
  fail(error: TransportError): void
}

/** `send` with callbacks. It is cancelled through `exchange.onEnd`, so it needs neither a fiber nor a Stream. */
export type Dispatch = (request: HttpRequest, exchange: Exchange, receiver: Receiver) => void

/** One of this package's own transports, which the client drives at less cost. */
export interface DirectTransport extends TransportService {
  readonly [DispatchKey]: { readonly dispatch: Dispatch; readonly send: TransportService["send"] }
}

/** Nothing for a transport that was made by spreading a direct one and replacing `send`. */
export const dispatchOf = (transport: TransportService & Partial<DirectTransport>): Dispatch | undefined =>
  transport[DispatchKey]?.send === transport.send ? transport[DispatchKey].dispatch : undefined
