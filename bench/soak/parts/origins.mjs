// 100,000 origins through MockTransport, with everything on that keeps state for each.
import { Effect, Layer, Schedule } from "effect"
import { MemoryBreaker, MemoryCache, MemoryCookieJar, TokenBucket } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { Answer, flawOf } from "../lib/answers.mjs"
import { chanceOf, fillerOf, picker } from "../lib/chance.mjs"
import { inTurn, openClient } from "../lib/clients.mjs"

const WIDTH = 100
/** The mock records every request, which is its job and no leak of the client's. */
const CLEAR_EVERY = 100

const answer = ({ params, headers }, more) => {
  const nonce = Number(params.nonce)
  // A cookie that went to another origin than its own spoils the answer.
  const caller = (headers.cookie ?? `n=${nonce}`) === `n=${nonce}` ? "" : headers.cookie
  return Reply.json(
    { nonce, caller, sent: "", filler: fillerOf(nonce) },
    { headers: { "x-nonce": params.nonce, "set-cookie": `n=${nonce}; Max-Age=3600`, ...more } }
  )
}

/** Each kind of origin gets one call for each entry of `outcomes`. The later ones show that state was kept. */
const KINDS = {
  healthy: {
    weight: 5,
    outcomes: ["answer"],
    reply: (request) => answer(request, { ratelimit: "remaining=50, reset=3600", "cache-control": "no-store" })
  },
  cacheable: {
    weight: 3,
    outcomes: ["answer", "answer"],
    reply: (request) => answer(request, { "cache-control": "max-age=3600", etag: '"1"' })
  },
  flaky: {
    weight: 2,
    outcomes: ["answer"],
    reply: (request) => (request.attempt > 1 ? answer(request) : Reply.status(503))
  },
  down: { weight: 1, outcomes: ["Network", "CircuitOpen"], reply: () => Reply.fail({ code: "ECONNREFUSED" }) },
  throttling: {
    weight: 8,
    outcomes: ["429", "RateLimited"],
    reply: () => Reply.status(429, { headers: { "retry-after": "3600" } })
  },
  hanging: {
    weight: 1,
    outcomes: ["TimeoutError"],
    options: { timeout: { attempt: "5 millis" } },
    reply: () => Reply.never
  }
}
const pickKind = picker(KINDS)

const OPTIONS = {
  concurrency: "adaptive",
  timeout: { attempt: "adaptive" },
  hedge: "auto",
  dedupe: true,
  retry: { attempts: 2, schedule: Schedule.spaced("1 millis") }
}

export const scenarios = ({ scale, seed }) => {
  let next = 0

  const open = (ledger) =>
    Effect.gen(function* () {
      const route = (request) => KINDS[request.params.kind].reply(request)
      const mock = yield* Layer.build(MockTransport.layer({ "GET /{kind}/{nonce}": route }))
      const http = yield* openClient(OPTIONS, [
        Layer.succeedContext(mock),
        MemoryBreaker.layer({ consecutiveFailures: 2, openFor: "1 hour" }),
        MemoryCache.layer({ maxBytes: 2 * 1024 * 1024 }),
        MemoryCookieJar.layer(),
        TokenBucket.layer({ limit: 100, per: "1 second", perHost: true })
      ])
      const clear = Effect.provide(MockTransport.clear, mock)

      const visit = (nonce) =>
        Effect.gen(function* () {
          const kind = pickKind(chanceOf(seed, nonce))
          const { outcomes, options } = KINDS[kind]
          for (const outcome of outcomes) {
            const exit = yield* Effect.exit(
              http.get(`https://site-${nonce}.test/${kind}/${nonce}`, {
                ...options,
                schema: Answer,
                response: true,
                name: `page ${nonce}`,
                limits: [{ key: `site ${nonce}`, limit: 10, per: "100 millis" }],
                onEvent: nonce % 5 === 0 ? ledger.mark() : undefined
              })
            )
            ledger.judge({ nonce, kind }, exit, [outcome], (response) => {
              if (response.cache === "hit") ledger.count("answers from the cache")
              return flawOf(response, { nonce })
            })
          }
          if (nonce % CLEAR_EVERY === 0) yield* clear
          // Nothing here waits for a socket, so timers would get no turn.
          if (nonce % 10 === 0) yield* Effect.sleep("1 millis")
        })

      const run = (count) => Effect.andThen(inTurn((next += count) - count, count, WIDTH, visit), clear)
      return { clients: [http], run }
    })

  const verify = (ledger, [state]) => {
    if (!ledger.counts.has("answers from the cache")) ledger.fault("no answer came from the cache")
    for (const list of ["breakers", "limits", "backends"]) {
      if (state[list].length === 0) ledger.fault(`the client kept no ${list}`)
    }
  }

  const count = Math.round(100_000 * scale)
  return [
    {
      name: "origins",
      count,
      open,
      verify,
      keptMb: Math.min(40, 5 + Math.ceil(count / 250)),
      fullAfter: 60_000,
      // As the docs state them. Limits are 20,000 callers, 20,000 paused ones and 2,000 rates.
      entriesKept: { breakers: 5000, backends: 5000, limits: 42_000 }
    }
  ]
}
