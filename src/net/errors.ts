import { messageOf } from "../rules/InputError.js"
import { LoadError } from "./loading/LoadError.js"
import { NetError, type NetFailure } from "./NetError.js"

const codeOf = (thrown: unknown): string => {
  const { code, name } = (thrown ?? {}) as { readonly code?: unknown; readonly name?: unknown }
  // undici's parser errors lose their code.
  if (name === "HTTPParserError") return messageOf(thrown).includes("EOF state") ? "HPE_INVALID_EOF_STATE" : "EPROTO"
  if (typeof code !== "string") return "EUNKNOWN"
  return code.startsWith("HPE_") && !(code in KNOWN) ? "EPROTO" : code
}

const TOO_LARGE = "the response's headers are larger than 64 KiB"

/** The parsers' own codes, as the codes and words that users know. A repeat cannot mend the ones that are not transient. */
const KNOWN: Readonly<Record<string, readonly [code: string, message: string, transient: boolean]>> = {
  UND_ERR_SOCKET: ["ECONNRESET", "the server closed the connection before the response was complete", true],
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: ["ECONNRESET", "the body ended before its Content-Length", true],
  HPE_INVALID_EOF_STATE: ["ECONNRESET", "the server closed the connection before the response was complete", true],
  UND_ERR_HEADERS_OVERFLOW: ["EHEADERSIZE", TOO_LARGE, false],
  HPE_HEADER_OVERFLOW: ["EHEADERSIZE", TOO_LARGE, false]
}

/** A request's body, or the app's dialer, may throw the public error, which already says what went wrong. */
const isTransportError = (thrown: unknown): thrown is NetFailure =>
  thrown instanceof Error && "_tag" in thrown && thrown._tag === "TransportError"

export const networkError = (thrown: unknown, sent: boolean): NetError => {
  if (thrown instanceof NetError) return thrown
  if (isTransportError(thrown)) return new NetError(thrown)
  if (thrown instanceof LoadError) {
    return new NetError({ reason: "InvalidRequest", code: "EMODULE", message: thrown.message, sent, cause: thrown })
  }
  // With several addresses, the failure of each is inside.
  const cause: unknown = thrown instanceof AggregateError ? (thrown.errors.at(-1) ?? thrown) : thrown
  // Deno was started without a permission, which no repeat will bring.
  if (cause instanceof Error && cause.name === "NotCapable") {
    return new NetError({ reason: "InvalidRequest", code: "EACCES", message: cause.message, sent, cause })
  }
  const original = codeOf(cause)
  const [code, message, transient] = KNOWN[original] ?? [original, messageOf(cause), original !== "EPROTO"]
  if (code === "UND_ERR_INVALID_ARG" || code === "UND_ERR_NOT_SUPPORTED") {
    return new NetError({ reason: "InvalidRequest", code, message, sent, cause })
  }
  // Under TLS 1.3 a server's refusal of the client comes only after the handshake.
  return code.startsWith("ERR_SSL_") ? tlsError(cause, sent) : new NetError({ code, message, sent, transient, cause })
}

const tlsError = (thrown: unknown, sent: boolean): NetError => {
  const { reason } = thrown as { readonly reason?: unknown }
  const code = codeOf(thrown)
  // OpenSSL's message is mostly a place in its source.
  const message = code.startsWith("ERR_SSL_") && typeof reason === "string" ? reason : messageOf(thrown)
  return new NetError({ reason: "Tls", code, message: `TLS failed: ${message}`, sent, cause: thrown })
}

/** A connection that drops in the middle of a handshake is the network's doing, and worth a retry. */
export const handshakeError = (thrown: unknown): NetError =>
  /^E(?:CONN|PIPE|TIMEDOUT|HOST|NET)/.test(codeOf(thrown)) ? networkError(thrown, false) : tlsError(thrown, false)

export const resetError = (): NetError =>
  new NetError({ code: "ECONNRESET", message: "the connection was reset", sent: true })

/** A server that breaks the protocol will do so again. */
export const protocolError = (message: string, sent = true): NetError =>
  new NetError({ code: "EPROTO", message, sent, transient: false })

export const headTooLarge = (): NetError =>
  new NetError({ code: "EHEADERSIZE", message: TOO_LARGE, sent: true, transient: false })

export const unaskedUpgrade = (): NetError => protocolError("the server switched protocols unexpectedly")

/** The failure of a response whose head was refused, which undici words as a closed connection or a short body. */
export const headError = (thrown: unknown, sent: boolean): NetError => {
  if (codeOf(thrown) === "UND_ERR_RES_CONTENT_LENGTH_MISMATCH") {
    return protocolError("the response's headers are malformed, or state its length in more than one way")
  }
  const isUnaskedUpgrade = codeOf(thrown) === "UND_ERR_SOCKET" && messageOf(thrown) === "bad upgrade"
  return isUnaskedUpgrade ? unaskedUpgrade() : networkError(thrown, sent)
}

export const closedError = (sent: boolean): NetError =>
  new NetError({ reason: "Closed", code: "ECLOSED", message: "the client is closed", sent })
