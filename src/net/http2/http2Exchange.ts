import type { ClientHttp2Stream, OutgoingHttpHeaders } from "node:http2"
import { messageOf } from "../../rules/InputError.js"
import type { Exchange, NetRequest, Receiver } from "../Exchange.js"
import { NetError } from "../NetError.js"
import type { Http2Session, SessionUser } from "./Http2Session.js"
import { CANCEL, Http2Stream, REFUSED_STREAM } from "./Http2Stream.js"
import { afterContinue, expectsContinue, writeBody } from "../messages.js"

const HTTP_1_1_REQUIRED = 13

/** RFC 9113 §8.2.2 forbids them, and the rest are written as pseudo-headers or from the body. */
const NOT_SENT = new Set(["connection", "proxy-connection", "http2-settings", "upgrade", "host", "content-length"])

/** Why a request that was not processed is to be sent again. `"goaway"` means that others on its connection were. */
export type Refusal = "goaway" | "refused" | "needs-http1"

export interface Http2Lease {
  readonly session: Http2Session
  readonly continueTimeout: number
  /** Whether the request now goes again. */
  resend(why: Refusal): boolean
}

const headersOf = ({ method, url, headers }: NetRequest, { backend, size }: Exchange): OutgoingHttpHeaders => {
  const fields: OutgoingHttpHeaders = {
    ":method": method,
    ":scheme": backend.startsWith("https:") ? "https" : "http",
    ":authority": headers.host ?? url.host,
    ":path": url.pathname + url.search
  }
  for (const name in headers) {
    const value = headers[name]?.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, "")
    if (!NOT_SENT.has(name) && (name !== "te" || value === "trailers")) fields[name] = value
  }
  if (size !== undefined) fields["content-length"] = size
  return fields
}

const refusalOf = (stream: ClientHttp2Stream, { lastAccepted, goawayCode }: Http2Session): Refusal | undefined => {
  const wasLeftOut = (stream.id ?? Infinity) > lastAccepted
  // Node gives a GOAWAY's code to every stream, and so also to those that the server accepted.
  if (!wasLeftOut && stream.rstCode === goawayCode) return undefined
  if (stream.rstCode === HTTP_1_1_REQUIRED) return "needs-http1"
  if (wasLeftOut) return lastAccepted > 0 ? "goaway" : "refused"
  return stream.rstCode === REFUSED_STREAM ? "refused" : undefined
}

/** One request as a stream of a connection that others share. */
export const sendOnHttp2 = (request: NetRequest, exchange: Exchange, receiver: Receiver, lease: Http2Lease): void => {
  const { session } = lease
  const { body } = exchange
  const notProcessed = (why: Refusal): void => {
    if (lease.resend(why)) return
    receiver.fail(new NetError({ code: "EREFUSED", message: "the server refused the HTTP/2 stream", sent: false }))
  }

  // `stream.close` would end an unfinished body before it resets the stream, and the server would take it for whole.
  const isUnfinished = body !== undefined && (!(body instanceof Uint8Array) || expectsContinue(request))
  const control = isUnfinished ? new AbortController() : undefined
  let stream: ClientHttp2Stream
  try {
    const options = { endStream: body === undefined, ...(control && { signal: control.signal }) }
    stream = session.session.request(headersOf(request, exchange), options)
  } catch (thrown) {
    const { code = "" } = thrown as { readonly code?: string }
    if (/GOAWAY|INVALID_SESSION|OUT_OF_STREAMS/.test(code)) {
      session.retire()
      notProcessed("refused")
    } else receiver.fail(new NetError({ reason: "InvalidRequest", code, message: messageOf(thrown), sent: false }))
    return
  }

  let stopWaiting: (() => void) | undefined
  const reset = (): void => {
    stopWaiting?.()
    if (stream.closed || stream.destroyed) return
    if (control) control.abort()
    else stream.close(CANCEL)
  }
  const cancel = (): void => {
    const isUnanswered = !response.isOver && !response.delivery.hasHead
    const isSettled = response.isOver && stream.writableFinished
    if (!response.isOver) session.lifetime.failed()
    response.cancel()
    if (!isSettled) reset()
    if (isUnanswered) session.checkAlive()
    session.leave(user)
  }
  const fail = (error: NetError): void => {
    const why = refusalOf(stream, session)
    session.lifetime.failed()
    reset()
    session.leave(user)
    if (why === undefined || error.reason === "Closed") receiver.fail(error)
    else notProcessed(why)
  }
  const respond: Receiver["respond"] = (answer) => {
    if (answer.head.status >= 500) session.lifetime.failed()
    receiver.respond(answer)
  }
  const response = new Http2Stream(stream, session, { respond, fail }, cancel)
  const user: SessionUser = { slot: -1, receiver, abort: (error) => response.fail(error) }
  session.enter(user)
  stream.once("close", () => session.leave(user))
  exchange.report("sending")
  exchange.onEnd(cancel)

  const upload = (): void =>
    void writeBody(body, stream).catch((thrown: unknown) => {
      response.fail(thrown)
      reset()
    })
  if (body === undefined || response.isOver) return
  if (!isUnfinished) stream.end(body)
  else if (!expectsContinue(request)) upload()
  else stream.once("response", (stopWaiting = afterContinue(stream, lease.continueTimeout, upload)))
}
