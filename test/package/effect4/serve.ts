import { Effect, type Layer } from "effect"
import { HttpRouter } from "effect/http"
import { once } from "node:events"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { buffer } from "node:stream/consumers"

/** Puts Effect's own router on a loopback socket. While `outage` is above zero, a request gets a 503 and lowers it. */
export const serve = <E>(routes: Layer.Layer<never, E, HttpRouter.HttpRouter>) =>
  Effect.gen(function* () {
    const { handler, dispose } = HttpRouter.toWebHandler(routes, { disableLogger: true })
    const state = { url: "", outage: 0, seen: [] as Array<Request> }
    const server = createServer(async (incoming, outgoing) => {
      const body = await buffer(incoming)
      const request = new Request(state.url + incoming.url, {
        method: incoming.method ?? "GET",
        headers: incoming.headers as Record<string, string>,
        body: body.length > 0 ? new Uint8Array(body) : null
      })
      state.seen.push(request)
      const isDown = state.outage > 0
      if (isDown) state.outage--
      const response = isDown ? new Response(null, { status: 503 }) : await handler(request)
      outgoing.writeHead(response.status, Object.fromEntries(response.headers))
      for await (const chunk of response.body ?? []) outgoing.write(chunk)
      outgoing.end()
    })
    yield* Effect.acquireRelease(
      Effect.promise(() => once(server.listen(0, "127.0.0.1"), "listening")),
      () => Effect.promise(() => dispose().finally(() => server.close().closeAllConnections()))
    )
    state.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
    return state
  })
