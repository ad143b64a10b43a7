import type * as Socket from "@effect/platform/Socket"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { absentPeer, lazyModule } from "../../net/loading/lazyModule.js"
import { encodeText } from "../../rules/data/text.js"
import { closeOf } from "./Link.js"
import { isMessage } from "./options.js"
import type { Session } from "./session.js"

const TypeId = Symbol.for("@effect/platform/Socket")

const socketModule = lazyModule("@effect/platform", 32, () => import("@effect/platform/Socket").catch(absentPeer))

/** Only the error classes need the optional peer, so it is loaded at the first failure. */
const failAs =
  (reason: "Read" | "Write") =>
  (cause: unknown): Effect.Effect<never, Socket.SocketError> =>
    Effect.flatMap(Effect.promise(socketModule), ({ SocketCloseError, SocketGenericError }) => {
      const close = closeOf(cause)
      return Effect.fail(
        close === undefined
          ? new SocketGenericError({ reason, cause })
          : Object.assign(new SocketCloseError({ reason: "Close", code: close.code, closeReason: close.reason }), {
              cause
            })
      )
    })

/**
 * The members of `@effect/platform`'s Socket, which carry raw messages. An abnormal close is a `SocketCloseError`, and
 * any other failure a `SocketGenericError`, with our error as the `cause`.
 */
export const platformSocket = (session: Session): object => {
  const received = Stream.catchAll(session.received, failAs("Read"))
  const runRaw: Socket.Socket["runRaw"] = (handler, options) =>
    Effect.zipRight(
      options?.onOpen ?? Effect.void,
      Stream.runForEach(received, ({ message }) => {
        const handled = handler(message)
        return Effect.isEffect(handled) ? handled : Effect.void
      })
    )
  const run: Socket.Socket["run"] = (handler, options) =>
    runRaw((message) => handler(typeof message === "string" ? encodeText(message) : message), options)
  const writer: Socket.Socket["writer"] = Effect.succeed((chunk) =>
    Effect.catchAll(
      isMessage(chunk)
        ? Effect.flatMap(session.link, (link) => link.send(chunk))
        : session.close({ code: chunk.code, reason: chunk.reason ?? "" }),
      failAs("Write")
    )
  )
  return { [TypeId]: TypeId, run, runRaw, writer }
}
