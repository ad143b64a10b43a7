// workerd runs this. Its clients are made at module scope, so every request shares them.
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { Courier, Http, MemoryCache, RequestLog, RotatingToken, Signer, Sse, TokenBucket } from "effect-courier"
import { checksOf, described, type Places, runChecks } from "./checks.js"

declare const PLACES: Places

const { origin } = PLACES
const client = (options, ...layers) =>
  ManagedRuntime.make(
    layers.reduce((all, each) => Layer.provide(all, each), Courier.layer({ baseUrl: origin, retry: false, ...options }))
  )
const token = (path: string) =>
  RotatingToken.layer({
    origin,
    fetch: ({ send }) =>
      Effect.map(send("GET", origin + path), (response) => ({
        token: `t${JSON.parse(new TextDecoder().decode(response.bytes)).count}`,
        expiresIn: "1 hour"
      }))
  })

const clients = {
  plain: client({}, RequestLog.layer(), Signer.layer({ origin, sign: (request) => request })),
  all: client(
    { concurrency: { limit: 3 } },
    TokenBucket.layer({ limit: 20, per: 1000, burst: 1 }),
    token("/token?id=token&ms=200")
  ),
  lateToken: client({}, token("/token?id=lateToken&ms=600")),
  permit: client({ concurrency: { limit: 1 } }),
  streamPermit: client({ concurrency: { limit: 1 } }),
  rate: client({}, TokenBucket.layer({ limit: 1, per: 1000 })),
  dedupe: client({ dedupe: true }),
  cache: client({}, MemoryCache.layer())
}
// Built here too, where there are no timers, no I/O and no random values. One is left to its first requests.
await Promise.all(
  Object.values(clients)
    .filter((each) => each !== clients.all)
    .map((each) => each.runPromise(Effect.void))
)

const events = await clients.plain.runPromise(
  Effect.flatMap(Scope.make(), (scope) =>
    Effect.provideService(Sse.share(Sse.stream("GET", "/events")), Scope.Scope, scope)
  )
)

const work = (kind: string | null, path: string, timeout: number) => {
  if (kind === "share") return Stream.runDrain(events)
  if (kind === "stream") return Effect.scoped(Effect.andThen(Http.stream("GET", path), Effect.never))
  if (kind === "state") return Effect.map(Http.state, ({ calls }) => calls)
  return Effect.map(Http.get(path, { timeout }), ({ bytes }) => JSON.parse(new TextDecoder().decode(bytes)).count)
}

export default {
  async fetch(request: Request) {
    const { pathname, searchParams: query } = new URL(request.url)
    if (pathname === "/checks") return Response.json(await runChecks(checksOf(PLACES)))
    // Only its own request may copy it, so this throws if the call comes back in another's.
    const own = new Response("")
    const call = Effect.tap(work(query.get("kind"), query.get("path")!, Number(query.get("timeout") ?? 10_000)), () =>
      Effect.sync(() => own.clone())
    )
    const result = clients[pathname.slice(1)]
      .runPromise(Effect.match(call, { onFailure: described, onSuccess: (a) => a }))
      .catch((defect) => defect.message)
    // To answer with a call under way is to be cancelled: its timers and its I/O are dropped, and no finalizer runs.
    const left = query.has("leave") ? [new Promise((done) => setTimeout(done, Number(query.get("leave")), "left"))] : []
    return Response.json((await Promise.race([result, ...left])) ?? null)
  }
}
