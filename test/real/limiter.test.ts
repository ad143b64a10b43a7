import { writeFile } from "node:fs/promises"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect, Layer } from "effect"
import { Courier, Http, TokenBucket } from "effect-courier"
import { nginx } from "./support/nginx.js"
import { describeWith } from "./support/program.js"

const limited = nginx(async ({ dir, port }) => {
  await writeFile(join(dir, "ok"), "ok")
  // limit_req runs after `return`, so the answer has to be a file.
  const serve = "try_files /ok =404;"
  return {
    http: `
      limit_req_zone $request_uri zone=fast:1m rate=10r/s;
      limit_req_zone $request_uri zone=slow:1m rate=1r/s;
      limit_req_status 429;
      map $status $wait { 429 1; }
      server {
        listen 127.0.0.1:${port};
        root ${dir};
        location /fast/ { limit_req zone=fast burst=4 nodelay; ${serve} }
        location /slow/ { limit_req zone=slow; add_header Retry-After $wait always; ${serve} }
      }`
  }
})

describeWith(limited, "rate limits against nginx's limit_req", (server) => {
  const statuses = (path, count, concurrency, limiter = Layer.empty) =>
    Effect.all(Array(count).fill(Effect.map(Http.get(path), ({ status }) => status)), { concurrency }).pipe(
      Effect.provide(Layer.provide(Courier.layer({ baseUrl: server().origin, retry: false, ok: "any" }), limiter))
    )

  it.live("without a limiter, nginx refuses", () =>
    Effect.map(statuses("/fast/free", 100, 20), (all) => expect(all).toContain(429))
  )

  // Fewer calls run at once than nginx's burst, so a stalled machine cannot bunch them past it.
  it.live("a fixed rate equal to nginx's draws no 429", () =>
    Effect.map(statuses("/fast/paced", 25, 3, TokenBucket.layer({ limit: 10, per: "1 second", burst: 1 })), (all) =>
      expect(all).toEqual(Array(25).fill(200))
    )
  )

  it.live("after a 429, the next call waits out Retry-After and is served", () =>
    Effect.map(statuses("/slow/a", 7, 1), (all) => {
      expect(all.join()).toContain("429,200")
      expect(all.join()).not.toContain("429,429")
    })
  )
})
