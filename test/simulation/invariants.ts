// What must hold in every world:
// - A call ends by its deadline, or at once when interrupted, with its own response or a typed error.
// - No permit, probe slot, queue place, timer or fiber outlasts the last call.
// - Rates, concurrency and the retry budget hold, as the server sees them.
// - A POST that may have been processed is sent again only under the same idempotency key.
import { Array as Arr, Cause, Exit, Option } from "effect"
import { CircuitOpen, HttpError, TimeoutError } from "effect-courier"
import type { MockRequest } from "effect-courier/testing"
import { type CallPlan, QUOTAS } from "./plan.js"
import type { Visit } from "./server.js"
import { describeExit, type History, type Outcome } from "./world.js"

/** Gives a line for each breach. */
type Invariant = (history: History) => Iterable<string>

const ROUNDING = 1e-6
const UNSENT = new Set(["refused", "reset unsent"])
/** After these, the server has certainly not acted. */
const UNPROCESSED = new Set([...UNSENT, "401", "429", "429 with a time"])

const groups = <A>(items: ReadonlyArray<A>, key: (item: A) => string) => Object.values(Arr.groupBy(items, key))
const callOf = ({ plan }: History, id: string) => plan.calls.find((call) => call.id === id)!

const nameOf = ({ at, url, attempt }: MockRequest) => `${at} ${url} ${attempt}`
const deadlineOf = (call: CallPlan) => call.startAt + Math.min(call.total, call.outerDeadline ?? Infinity)
const errorOf = (exit: Outcome["exit"]) =>
  exit && Exit.isFailure(exit) ? Option.getOrUndefined(Cause.failureOption(exit.cause)) : undefined

const mostAtOnce = (visits: ReadonlyArray<Visit>) =>
  Math.max(
    0,
    ...visits.map(({ request: { at } }) => visits.filter(({ request, until }) => request.at <= at && at < until).length)
  )

/** Checks every run of consecutive requests against what its length of time allows. */
function* excess(
  name: string,
  requests: ReadonlyArray<MockRequest>,
  allowed: (ms: number) => number,
  cost: (request: MockRequest) => number = () => 1
) {
  for (const [index, first] of requests.entries()) {
    let spent = 0
    for (const last of requests.slice(index)) {
      spent += cost(last)
      if (spent <= allowed(last.at - first.at) + ROUNDING) continue
      yield `${name} let ${spent} through from ${first.at} to ${last.at}`
      return
    }
  }
}

const perWindow =
  ({ limit, per }: { limit: number; per: number }) =>
  (ms: number) =>
    ms < per ? limit : Infinity

export const INVARIANTS: Record<string, Invariant> = {
  *"a call ends by its deadline"({ outcomes }) {
    for (const { call, headAt, endedAt } of outcomes) {
      const deadline = deadlineOf(call)
      if (endedAt === undefined) yield `${call.id} never ended`
      else if ((headAt ?? endedAt) > deadline) yield `${call.id} took until ${headAt ?? endedAt}, not ${deadline}`
    }
  },

  *"an interruption takes no time"({ plan, outcomes }) {
    for (const { call, interruptedAt = Infinity, endedAt = Infinity } of outcomes) {
      // `Effect.timeout` misses an interruption that comes just before it forks. The deadline still bounds such a call.
      const usesTimeout = [plan.policies, call.policies].some(
        ({ middleware, attemptMiddleware }) => middleware === "impatient" || attemptMiddleware === "impatient"
      )
      if (endedAt > interruptedAt && !usesTimeout)
        yield `${call.id} was interrupted at ${interruptedAt}, and ended at ${endedAt}`
    }
  },

  *"a call gets its own answer or a typed error"({ outcomes, visits }) {
    for (const { call, exit, interruptedAt } of outcomes) {
      if (exit === undefined) continue
      const error = errorOf(exit)
      const isTyped = error instanceof HttpError || error instanceof TimeoutError || error instanceof CircuitOpen
      const isRight = Exit.isSuccess(exit)
        ? exit.value === call.id
        : !Cause.isDie(exit.cause) &&
          (isTyped ? error.url.includes(`/${call.id}/`) : error === "gave up" || interruptedAt !== undefined)
      if (!isRight) yield `${call.id}: ${describeExit(exit)}`
    }
    for (const { id, request } of visits)
      if (request.method !== "GET" && request.text !== id) yield `${id} sent the body "${request.text}"`
  },

  *"no permit is left"({ left }) {
    if (left?.state.calls) yield `${left.state.calls} calls count as running`
    for (const { origin, inFlight } of left?.state.backends ?? []) if (inFlight !== 0) yield `${inFlight} on ${origin}`
  },

  *"no probe slot is left"({ left }) {
    for (const { key, probes } of left?.state.breakers ?? []) if (probes !== 0) yield `${probes} on ${key}`
  },

  *"no queue place is left"({ left }) {
    for (const { origin, queued } of left?.state.backends ?? []) if (queued !== 0) yield `${queued} for ${origin}`
    for (const { key, queued } of left?.state.limits ?? []) if (queued !== 0) yield `${queued} for ${key}`
  },

  *"no timer is left"({ left }) {
    if (left?.timers) yield `${left.timers} sleeps`
  },

  *"no fiber is left"({ left }) {
    if (left?.fibers) yield `${left.fibers} fibers`
  },

  *"rates hold"(history) {
    const { bucket, window, gap } = history.plan
    const { requests } = history
    if (bucket) yield* excess("the bucket", requests, (ms) => bucket.burst + (ms * bucket.limit) / bucket.per)
    if (window) yield* excess("the window", requests, perWindow(window))
    if (gap) yield* excess("the gap", requests, perWindow({ limit: 1, per: gap.min }))
    const quotaOf = ({ params }: MockRequest) => callOf(history, params.id).quota
    // An attempt that was never sent gives its cost back.
    const unsent = new Set(
      history.visits.filter(({ action }) => UNSENT.has(action)).map(({ request }) => nameOf(request))
    )
    for (const [key, quota] of Object.entries(QUOTAS)) {
      const charged = requests.filter((request) => quotaOf(request)?.key === key && !unsent.has(nameOf(request)))
      yield* excess(`the limit "${key}"`, charged, perWindow(quota), (request) => quotaOf(request)!.cost)
    }
  },

  *"concurrency holds"({ plan, visits }) {
    const { limit = Infinity, perOrigin } = plan.concurrency
    if (mostAtOnce(visits) > limit) yield `${mostAtOnce(visits)} in all, not ${limit}`
    for (const group of groups(visits, ({ request }) => request.backend))
      if (typeof perOrigin === "number" && mostAtOnce(group) > perOrigin)
        yield `${mostAtOnce(group)} on ${group[0].request.backend}, not ${perOrigin}`
    for (const group of groups(visits, ({ id }) => id))
      if (group[0].id.startsWith("call") && mostAtOnce(group) > 3) yield `${mostAtOnce(group)} of ${group[0].id}`
  },

  *"the retry budget holds"(history) {
    const { budget, calls } = history.plan
    if (!budget) return
    const routeOf = (origin: string, method: string, route: string, id: string) =>
      `${method} ${origin}/${route}/${id.replace(/\d+/, "")}`
    const redirects = history.visits.filter(({ action }) => action === "303" || action === "307")
    const byRoute = Arr.groupBy(history.visits, ({ origin, id, request }) =>
      routeOf(origin, request.method, request.params.route, id)
    )
    for (const [route, visits] of Object.entries(byRoute)) {
      const own = calls.filter((call) => routeOf(call.origin, call.method, call.route, call.id) === route)
      // Free of charge: the first request to a URL, the answer to a challenge, a repeat whose time the server named,
      // and one that an open breaker may have held back.
      const free = new Map<string, number>()
      let paid = 0
      for (const { id, request, action } of visits) {
        const { at, url, attempt } = request
        const mayWait = calls.some((call) => call.id === id && call.breaker !== "off" && call.breaker !== "impatient")
        const credit = attempt === 1 ? (free.get(url) ?? 0) + 1 : (free.get(url) ?? 1)
        if (credit === 0 && !(mayWait && at >= history.openedAt)) paid++
        free.set(url, Math.max(0, credit - 1) + Number(action === "401" || action === "429 with a time"))
        const hops =
          own.filter((call) => call.startAt <= at).length +
          redirects.filter((redirect) => redirect.request.at <= at).length
        const earned = budget.reserve + budget.ratio * hops + (budget.perSecond * at) / 1000
        if (paid > earned + ROUNDING) yield `${paid} repeats of ${route} by ${at}, with ${earned} tokens`
      }
    }
  },

  *"a patient call is refused only at its deadline"({ outcomes }) {
    for (const { call, exit, endedAt = Infinity } of outcomes) {
      if (call.breaker !== "patient" || !(errorOf(exit) instanceof CircuitOpen)) continue
      if (endedAt < deadlineOf(call)) yield `${call.id} was refused at ${endedAt}, not ${deadlineOf(call)}`
    }
  },

  *"a call that is refused as unsent reached no server"({ outcomes, visits }) {
    for (const { call, exit } of outcomes) {
      const error = errorOf(exit)
      if (!(error instanceof CircuitOpen) || error.sent || call.isShared) continue
      const reached = visits.find(({ id, action }) => id === call.id && !UNPROCESSED.has(action))
      if (reached) yield `${call.id} met "${reached.action}"`
    }
  },

  *"a POST that may have been processed is not sent again"(history) {
    const posts = history.visits.filter(({ request }) => request.method === "POST")
    for (const group of groups(posts, ({ request }) => request.url)) {
      const { id } = group[0]
      const processed = group.findIndex(({ action }) => !UNPROCESSED.has(action))
      if (mostAtOnce(group) > 1) yield `${id} was hedged`
      if (processed === -1) continue
      const keys = new Set(group.slice(processed).map(({ request }) => request.headers["idempotency-key"]))
      const isProtected = keys.size === 1 && !keys.has(undefined)
      if (processed < group.length - 1 && !isProtected) yield `${id} was sent again after "${group[processed].action}"`
    }
  }
}

export const breaches = (history: History) =>
  Object.entries(INVARIANTS).flatMap(([name, check]) =>
    [...check(history)].slice(0, 1).map((line) => `SEED=${history.plan.seed} breaks "${name}": ${line}`)
  )
