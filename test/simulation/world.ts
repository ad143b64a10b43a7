import {
  Cause,
  Clock,
  Deferred,
  Duration,
  Effect,
  Exit,
  Fiber,
  FiberId,
  Layer,
  Logger,
  LogLevel,
  Random,
  Supervisor,
  TestClock,
  TestContext
} from "effect"
import { type ClientState, Http, type HttpEvent } from "effect-courier"
import { type MockRequest, MockTransport } from "effect-courier/testing"
import { clientLayer, makeCall } from "./client.js"
import { type CallPlan, type Plan, planWorld } from "./plan.js"
import { serverLayer, type Visit } from "./server.js"

/** Far beyond the last deadline of any plan. */
const HORIZON = "20 seconds"

export interface Outcome {
  readonly call: CallPlan
  headAt?: number
  interruptedAt?: number
  endedAt?: number
  exit?: Exit.Exit<string | undefined, unknown>
}

export interface History {
  readonly plan: Plan
  readonly outcomes: ReadonlyArray<Outcome>
  readonly visits: ReadonlyArray<Visit>
  /** With those that were given up before the server had read them. */
  readonly requests: ReadonlyArray<MockRequest>
  /** When a breaker first opened. */
  readonly openedAt: number
  /** What was left just after the last call had ended. Absent if one never did. */
  readonly left: { readonly state: ClientState; readonly timers: number; readonly fibers: number } | undefined
}

class FiberCount extends Supervisor.AbstractSupervisor<void> {
  live = 0
  readonly value = Effect.void
  override onStart() {
    this.live++
  }
  override onEnd() {
    this.live--
  }
}

/**
 * The TestClock, with a count of the sleeps that somebody still waits for: its own list keeps cancelled ones.
 * It wakes one sleeper at a time. With `together`, those of one instant share a wake-up, and so run interleaved.
 */
const watchClock = (base: TestClock.TestClock, together: boolean) => {
  const count = { live: 0 }
  const instants = new Map<number, Deferred.Deferred<void>>()
  const shared = (ms: number) =>
    Effect.suspend(() => {
      const at = base.unsafeCurrentTimeMillis() + ms
      const due = instants.get(at) ?? Deferred.unsafeMake<void>(FiberId.none)
      if (!instants.has(at)) Effect.runFork(Effect.intoDeferred(base.sleep(ms), due))
      instants.set(at, due)
      return Deferred.await(due)
    })
  const sleep = (duration: Duration.Duration) =>
    Effect.acquireUseRelease(
      Effect.sync(() => count.live++),
      () => (together ? shared(Duration.toMillis(duration)) : base.sleep(duration)),
      () => Effect.sync(() => count.live--)
    )
  return { count, clock: Object.assign(Object.create(base) as Clock.Clock, { sleep }) }
}

const play = (outcome: Outcome) =>
  Effect.gen(function* () {
    const { call } = outcome
    const note = (name: "headAt" | "interruptedAt" | "endedAt") =>
      Effect.map(Clock.currentTimeMillis, (now) => void (outcome[name] = now))
    yield* Effect.sleep(call.startAt)
    const made = makeCall(call, note("headAt"))
    const fiber = yield* Effect.fork(Effect.withMaxOpsBeforeYield(made, call.opsBeforeYield ?? 2048))
    const interrupt = ({ after, yields }: NonNullable<CallPlan["interruption"]>) =>
      Effect.gen(function* () {
        yield* Effect.sleep(after)
        for (let turn = 0; turn < yields; turn++) yield* Effect.yieldNow()
        yield* note("interruptedAt")
        yield* Fiber.interruptFork(fiber)
      })
    const interrupter = yield* Effect.fork(call.interruption ? interrupt(call.interruption) : Effect.void)
    outcome.exit = yield* Fiber.await(fiber)
    yield* note("endedAt")
    yield* Fiber.interrupt(interrupter)
  })

/** Runs the calls of one seed against one client, on a TestClock of their own. */
export const runWorld = (seed: number): Effect.Effect<History> => {
  const plan = planWorld(seed)
  const visits: Array<Visit> = []
  const outcomes = plan.calls.map((call): Outcome => ({ call }))
  let openedAt = Infinity
  let now = () => 0
  const onEvent = ({ _tag }: HttpEvent) => {
    if (_tag === "BreakerChange") openedAt = Math.min(openedAt, now())
  }
  return Effect.gen(function* () {
    const base = yield* TestClock.testClock()
    now = () => base.unsafeCurrentTimeMillis()
    // Without this first move, a sleep would start the TestClock's own warning fiber. The calls start from a wake-up
    // at 0, since Effect 4's lets work come to rest only if it has woken that work itself.
    yield* base.setTime(-1)
    const { clock, count: timers } = watchClock(base, plan.wakesTogether)
    const fibers = new FiberCount()
    let left: History["left"]
    yield* Effect.zipRight(base.sleep(1), Effect.forEach(outcomes, play, { concurrency: "unbounded" })).pipe(
      Effect.supervised(fibers),
      Effect.withClock(clock),
      Effect.andThen(base.sleep(1)),
      Effect.andThen(Http.state),
      Effect.map((state) => (left = { state, timers: timers.live, fibers: fibers.live })),
      // A call that is stuck must be reported, not waited for.
      Effect.forkDaemon
    )
    yield* base.adjust(HORIZON)
    const requests = yield* MockTransport.requests
    return { plan, outcomes: outcomes.map((outcome) => ({ ...outcome })), visits, requests, openedAt, left }
  }).pipe(
    Effect.provide(Layer.provideMerge(clientLayer(plan, onEvent), serverLayer(plan, visits))),
    // On a busy machine the TestClock warns that its fibers are slow to suspend.
    Logger.withMinimumLogLevel(LogLevel.Error),
    Effect.withRandom(Random.make(seed)),
    Effect.provide(Layer.fresh(TestContext.TestContext))
  )
}

export const describeExit = (exit: Outcome["exit"]) => {
  if (exit === undefined) return "still running"
  if (Exit.isSuccess(exit)) return `got ${exit.value}`
  return Cause.isInterruptedOnly(exit.cause) ? "interrupted" : String(Cause.squash(exit.cause))
}

/** All that happened, in order, but for idempotency keys, which no seed may decide. */
export const transcript = ({ outcomes, visits, requests }: History) => [
  ...requests.map(
    ({ at, method, url, backend, aborted }) => `${at} ${method} ${url} on ${backend}${aborted ? ", aborted" : ""}`
  ),
  ...visits.map(({ request, until, action }) => `${request.at} to ${until} ${request.url}: ${action}`),
  ...outcomes.map(({ call, endedAt, exit }) => `${call.startAt} to ${endedAt} ${call.id}: ${describeExit(exit)}`)
]
