import { filterHeaders, type HeaderRecord } from "../../rules/http/headers.js"
import type { NetResponse } from "../Exchange.js"
import type { OnPush, SessionUser } from "./Http2Session.js"
import { CANCEL, Http2Stream } from "./Http2Stream.js"

/**
 * Node does not say which request a push belongs to. It is taken only while all the requests on the connection are one
 * caller's, since it may hold what only that caller may see.
 */
export const takePush: OnPush = (session, stream, promised) => {
  stream.on("error", () => undefined)
  const refuse = (): void => {
    if (!stream.closed && !stream.destroyed) stream.close(CANCEL)
  }
  const all = session.users.toArray().map(({ receiver }) => receiver.pushes)
  const [pushes] = all
  const target = `${promised[":scheme"] ?? ""}://${promised[":authority"] ?? ""}${promised[":path"] ?? ""}`
  const url = URL.canParse(target) && promised[":method"] === "GET" ? new URL(target) : undefined
  const [first] = session.users.toArray()
  const isOneCaller = all.every((other) => other?.caller === pushes?.caller)
  if (!first || !pushes || !isOneCaller || url?.origin !== pushes.origin) {
    refuse()
    return
  }

  let reading: Http2Stream | undefined
  const user: SessionUser = { slot: -1, receiver: first.receiver, abort: (error) => reading?.fail(error) }
  const cancel = (): void => {
    reading?.cancel()
    refuse()
    session.leave(user)
  }
  const response = new Promise<NetResponse>((respond, fail) => {
    reading = new Http2Stream(stream, session, { respond, fail }, cancel)
  })
  response.catch(() => undefined)
  session.enter(user)
  const headers = filterHeaders(promised as HeaderRecord, (name) => !name.startsWith(":") && name !== "set-cookie")
  pushes.accept({ url, headers, response, cancel })
}
