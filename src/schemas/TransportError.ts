import * as Data from "effect/Data"

/** How a transport fails. The client turns it into an `HttpError` with the same reason. */
export class TransportError extends Data.TaggedError("TransportError")<{
  /** Default: `"Network"`. Only `"Network"` and `"Proxy"` failures are retried. */
  readonly reason?: "Network" | "Tls" | "Proxy" | "Blocked" | "Redirect" | "InvalidRequest" | "Closed" | undefined
  /** Such as `ECONNRESET`. */
  readonly code: string
  readonly message: string
  /** `false` only when it is certain that the server has not acted on the request. */
  readonly sent: boolean
  /** `false` for a `"Network"` or `"Proxy"` failure that a retry would not fix. */
  readonly transient?: boolean | undefined
  /** The underlying error, such as the socket's error. It becomes the `cause` of the `HttpError`. */
  readonly cause?: unknown
}> {}
