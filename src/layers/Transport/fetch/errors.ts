import { InputError, messageOf } from "../../../rules/InputError.js"
import { TransportError } from "../../../schemas/TransportError.js"

/** Failures that come before there is a connection. */
const UNCONNECTED = /^(?:ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EMFILE|ENFILE|UND_ERR_CONNECT_TIMEOUT)$/
const CERTIFICATE = /CERT|^UNABLE_TO_(?:VERIFY|GET_ISSUER)|^INVALID_(?:CA|PURPOSE)$/
const CUT = /^(?:UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH|HPE_INVALID_EOF_STATE)$/

const codeOf = (thrown: unknown): string | undefined => {
  const { code, name } = (thrown ?? {}) as { readonly code?: unknown; readonly name?: unknown }
  if (name === "HTTPParserError") return messageOf(thrown).includes("EOF state") ? "HPE_INVALID_EOF_STATE" : "EPROTO"
  return typeof code === "string" ? code : undefined
}

/** `fetch` throws a bare TypeError. On Node the real failure is its cause, or the last of several. */
const causeOf = (thrown: unknown): unknown => {
  const cause = thrown instanceof Error && codeOf(thrown) === undefined ? (thrown.cause ?? thrown) : thrown
  return cause instanceof AggregateError ? ((cause.errors.at(-1) as unknown) ?? cause) : cause
}

export const refusal = (message: string): TransportError =>
  new TransportError({ reason: "InvalidRequest", code: "ENOTSUP", message, sent: false })

/** `guess` is added where the runtime gives no reason, as browsers never do. */
export const fetchError = (thrown: unknown, guess = ""): TransportError => {
  if (thrown instanceof TransportError) return thrown
  const cause = causeOf(thrown)
  const code = codeOf(cause)
  const message = messageOf(cause)
  if (code === undefined) {
    // This failure has no code.
    if (message === "bad port") return refusal("fetch refuses this port, as it belongs to another protocol")
    return new TransportError({ code: "EFETCH", message: message + guess, sent: true, cause })
  }
  if (CERTIFICATE.test(code) || code.startsWith("ERR_SSL_")) {
    return new TransportError({
      reason: "Tls",
      code,
      message: `TLS failed: ${message}`,
      sent: !CERTIFICATE.test(code),
      cause
    })
  }
  if (CUT.test(code)) {
    const closed = "the server closed the connection before the response was complete"
    return new TransportError({ code: "ECONNRESET", message: closed, sent: true, cause })
  }
  if (code === "UND_ERR_HEADERS_OVERFLOW" || code === "EPROTO") {
    const shown = code === "EPROTO" ? code : "EHEADERSIZE"
    return new TransportError({ code: shown, message, sent: true, transient: false, cause })
  }
  const known = code === "UND_ERR_CONNECT_TIMEOUT" ? "ETIMEDOUT" : code
  return new TransportError({ code: known, message, sent: !UNCONNECTED.test(code), cause })
}

/** A body that zlib could not undo is a `Decode` failure, as it is on the other transports. */
export const bodyError = (thrown: unknown): Error => {
  const cause = causeOf(thrown)
  const isUndecodable = /^(?:Z_|ERR__ERROR_)/.test(codeOf(cause) ?? "")
  return isUndecodable ? new InputError(`its content coding is broken: ${messageOf(cause)}`) : fetchError(thrown)
}
