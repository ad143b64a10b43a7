import { createServer, type RequestListener, type Server } from "node:http"
import type { AddressInfo } from "node:net"
import { Effect } from "effect"

/** A server on loopback, and its origin, for as long as the scope is open. */
export const serve = (listener: RequestListener) =>
  Effect.acquireRelease(
    Effect.promise(async () => {
      const server: Server = createServer(listener)
      await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))
      return { server, origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
    }),
    ({ server }) => Effect.sync(() => server.close().closeAllConnections())
  )

/** CommonJS has no top-level `await`. The word tells a finished program from one whose event loop ran dry. */
export const main = <E>(program: Effect.Effect<unknown, E>): void =>
  void Effect.runPromise(program).then(() => console.log("done"))
