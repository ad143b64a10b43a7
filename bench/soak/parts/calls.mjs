// A million calls on real sockets, through eight clients, with faults and interruptions mixed in.
import { Duration, Effect, Fiber, Logger, Redacted, Schedule, Schema, Stream } from "effect"
import * as Courier from "effect-courier"
import { check } from "../../lib/harness.mjs"
import { Answer, flawOf } from "../lib/answers.mjs"
import { fillerOf } from "../lib/chance.mjs"
import { IDLE, inTurn, openClient } from "../lib/clients.mjs"
import { errorOf } from "../lib/Ledger.mjs"
import { FAULTS, fittingOutcomes, planOf } from "../lib/plan.mjs"

const { Backoff, Bearer, MemoryCache, MemoryCookieJar, RequestLog, RotatingToken, TokenBucket } = Courier

const WIDTH = 128
/** Only a call that will stall has these, so that a busy machine fails no other. */
const IMPATIENT = { attempt: "80 millis", idle: "80 millis" }
const MOST_REFUSALS = 100

export const server = new URL("../lib/faultyOrigin.mjs", import.meta.url)

const openClients = ({ http1: [http1], http2, ca }, ledger) => {
  const retry = { attempts: 3, schedule: Backoff.fullJitter({ base: "5 millis", max: "20 millis" }) }
  const onEvent = ({ _tag }) => ledger.count(`${_tag} events`)
  const one = { baseUrl: http1, pool: IDLE, retry }
  const two = { baseUrl: http2, pool: IDLE, retry, tls: { ca } }
  const hedge = Schedule.fromDelay("15 millis")
  const cache = () => MemoryCache.layer({ maxBytes: 256 * 1024 })
  const bucket = () => TokenBucket.layer({ limit: 2000, per: "1 second", burst: 4 })
  const token = RotatingToken.layer({
    origin: http1,
    header: "x-token",
    fetch: () => Effect.delay(Effect.succeed({ token: crypto.randomUUID(), expiresIn: "2 seconds" }), "2 millis")
  })
  const limits = [{ key: "all", limit: 200, per: "100 millis" }]
  return Effect.all({
    plain: openClient({ baseUrl: http1, pool: IDLE }),
    cached: openClient(one, [cache()]),
    deduped: openClient({ ...one, dedupe: true }),
    hedged: openClient({ ...one, hedge, onEvent }),
    limited: openClient({ ...one, limits, concurrency: 12, pool: { ...IDLE, total: 8 }, onEvent }, [bucket()]),
    traced: openClient(one, [RequestLog.layer({ detail: "dump" }), MemoryCookieJar.layer(), token]),
    http2: openClient(two),
    everything: openClient({ ...two, dedupe: true, hedge, limits, concurrency: "adaptive", onEvent }, [
      cache(),
      bucket(),
      MemoryCookieJar.layer()
    ])
  })
}

const decodeAnswer = Schema.decodeUnknown(Schema.parseJson(Answer))

/** A stream's body is the caller's to decode, so the error for a bad one is made here. */
const readStream = (response) =>
  Effect.gen(function* () {
    const text = yield* Stream.mkString(Stream.decodeText(response.body))
    const reason = { _tag: "Decode", path: [], excerpt: "", description: "not an answer" }
    const undecodable = () =>
      new Courier.HttpError({ method: "GET", url: "", attempts: 1, sent: true, transient: false, reason })
    return { ...headOf(response), value: yield* Effect.mapError(decodeAnswer(text), undecodable) }
  })

const headOf = ({ headers, httpVersion }) => ({ headers, httpVersion })

const send = (http, { kind, nonce, fault, isAlways }, common, sent) => {
  const url = `/${nonce}?fault=${fault}${isAlways ? "&always" : ""}`
  const options = { ...common, schema: Answer, response: true }
  switch (kind) {
    case "get":
      return http.get(url, options)
    case "post":
    case "keyedPost":
      return http.post(url, { ...options, body: sent, idempotencyKey: kind === "keyedPost" })
    case "upload":
      return http.post(url, { ...options, body: () => Stream.encodeText(Stream.make(sent.slice(0, 5), sent.slice(5))) })
    case "stream":
      return Effect.scoped(Effect.flatMap(http.stream("GET", url, common), readStream))
    case "unreadStream":
      return Effect.scoped(Effect.map(http.stream("GET", url, common), headOf))
  }
}

/** Gives the call's Exit. A fiber that yields every few steps can be interrupted between any two. */
const interrupted = (call, { steps, ms }) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(steps ? Effect.withMaxOpsBeforeYield(call, 12) : call)
    yield* steps ? Effect.repeatN(Effect.yieldNow(), steps) : Effect.sleep(ms)
    return yield* Fiber.interrupt(fiber)
  })

/** Other calls' faults can open a breaker, or shrink an adaptive limit until it sheds. Neither sends the call. */
const isRefusal = (error) => !error.sent && (error._tag === "CircuitOpen" || error.reason?._tag === "Overloaded")

let nextIndex = 0

const scenario = (name, count, seed, origin, hangsUp) => {
  /** The writes whose error said that they had not left. */
  const unsent = []

  const open = (ledger) =>
    Effect.map(openClients(origin.ready, ledger), (clients) => {
      const origins = [...origin.ready.http1, origin.ready.http2]
      const tenants = [0, 1].map((tenant) => Bearer.make({ origin: origins, token: Redacted.make(`tenant-${tenant}`) }))

      const patiently = (call, refusals = 0) =>
        Effect.catchIf(
          call,
          (error) => isRefusal(error) && refusals < MOST_REFUSALS,
          ({ retryIn = 0 }) => {
            ledger.count("refused and made again")
            return Effect.delay(patiently(call, refusals + 1), Duration.sum(retryIn, 5))
          }
        )

      const callOnce = (index) => {
        const plan = planOf(seed, index, hangsUp)
        const { nonce, client, kind, fault, tenant, interruption } = plan
        const isWrite = /post|upload/i.test(kind)
        const sent = isWrite ? `write ${fillerOf(nonce + 1)}` : ""
        const common = {
          credentials: tenants[tenant],
          timeout: FAULTS[fault].fails === "TimeoutError" ? IMPATIENT : undefined,
          onEvent: index % 5 === 0 ? ledger.mark() : undefined
        }
        let call = patiently(send(clients[client], plan, common, sent))
        if (client === "traced" || client === "everything") call = Effect.withSpan(call, "caller")
        return Effect.map(interruption ? interrupted(call, interruption) : Effect.exit(call), (exit) => {
          const caller = tenant === undefined ? "" : `Bearer tenant-${tenant}`
          ledger.judge(plan, exit, fittingOutcomes(plan), (response) => {
            if (response.httpVersion === "2") ledger.count("answers on HTTP/2")
            if (response.cache === "hit") ledger.count("answers from a cache")
            if (response.attempts > 1) ledger.count("answers after a repeat")
            return flawOf(response, { nonce, caller, sent })
          })
          if (isWrite && errorOf(exit)?.sent === false) unsent.push(nonce)
        })
      }

      const unheard = Logger.replace(
        Logger.defaultLogger,
        Logger.make(() => ledger.count("log lines"))
      )
      const run = (count) => Effect.provide(inTurn((nextIndex += count) - count, count, WIDTH, callOnce), unheard)
      return { clients: Object.values(clients), run }
    })

  const verify = async (ledger) => {
    const { writtenTwice, written } = await origin.ask({ unsent })
    for (const nonce of writtenTwice)
      ledger.fault(`${JSON.stringify(planOf(seed, nonce, hangsUp))} was processed twice`)
    for (const nonce of written)
      ledger.fault(`${JSON.stringify(planOf(seed, nonce, hangsUp))} was processed, but not "sent"`)
    // A run in which one of these never happened has not tried what it says.
    const expected = [
      ...new Set(Object.values(FAULTS).flatMap(({ fails }) => fails ?? [])),
      ...["interrupted", "Hedge events", "Throttle events", "log lines"],
      ...["answers on HTTP/2", "answers from a cache", "answers after a repeat"]
    ]
    const absent = hangsUp ? [] : expected.filter((what) => !ledger.counts.has(what))
    if (absent.length > 0) ledger.fault(`the run had no case of: ${absent.join(", ")}`)
    check("share of calls that were answered", ledger.counts.get("answer") / count, { atLeast: hangsUp ? 0.7 : 0.85 })
  }

  return { name, count, open, verify, keptMb: 5, fullAfter: 50_000 }
}

export const scenarios = ({ scale, seed }, origin) => [
  scenario("calls with faults", Math.round(1_000_000 * scale), seed, origin, false),
  scenario("calls to a server that also hangs up", Math.round(Math.max(1000, 50_000 * scale)), seed, origin, true)
]
