import * as Effect from "effect/Effect"
import { once } from "node:events"
import { type AddressInfo, createServer } from "node:net"
import { createSecureContext } from "node:tls"
import { openClient } from "../http/client.js"

const ANSWER = "HTTP/1.1 204 No Content\r\nConnection: close\r\n\r\n"

/**
 * A process's first request loads the parser and the trusted certificates, and compiles the client. That takes longer
 * than a near server takes to answer, so it is done first, against a socket of our own. If that fails, the checks go on.
 */
export const warmUp = (urls: ReadonlyArray<URL>): Effect.Effect<void> =>
  Effect.gen(function* () {
    if (urls.some(({ protocol }) => protocol === "https:")) createSecureContext()
    const server = createServer((socket) => socket.on("error", () => undefined).once("data", () => socket.end(ANSWER)))
    yield* Effect.addFinalizer(() => Effect.sync(() => server.close()))
    yield* Effect.tryPromise(() => once(server.listen(0, "127.0.0.1"), "listening"))
    const client = yield* openClient({ proxy: false, retry: false, timeout: 2000, telemetry: false, shutdownGrace: 0 })
    yield* client.stream("GET", `http://127.0.0.1:${String((server.address() as AddressInfo).port)}`)
  }).pipe(Effect.scoped, Effect.ignore)
