import * as E from "effect"
import * as cause from "../../src/v4/Cause.js"
import * as effect from "../../src/v4/Effect.js"
import * as either from "../../src/v4/Either.js"
import * as exit from "../../src/v4/Exit.js"

const { dual } = E.Function

/** In Effect 3 a Deferred and an Option are Effects. */
export const asEffect = (given) => {
  if (E.Deferred.isDeferred(given)) return E.Deferred.await(given)
  return E.Option.isOption(given) ? E.Effect.fromOption(given) : given
}

/** Its `tap` and `andThen` also take a Promise or a plain value. */
const lift = (given, value) => {
  const result = typeof given === "function" && !E.Effect.isEffect(given) ? given(value) : given
  if (E.Effect.isEffect(result)) return result
  return result instanceof Promise ? E.Effect.promise(() => result) : E.Effect.succeed(result)
}

const providing = (key) => dual(2, (self, value) => E.Effect.provideService(self, key, value))

export const Effect = {
  ...E.Effect,
  ...effect,
  // Not the seam's, which are timed for the client: a test must meet it as a user's code does. `yieldNow` is the
  // seam's, since tests yield at no cost in time, and a TestClock waits only two of Effect 4's before its first move.
  async: E.Effect.callback,
  uninterruptibleMask: E.Effect.uninterruptibleMask,

  all: (all, options) =>
    options?.mode === "either"
      ? E.Effect.all([...all].map(effect.either), { concurrency: options.concurrency })
      : E.Effect.all(all, options),
  andThen: dual(2, (self, f) => E.Effect.flatMap(self, (a) => lift(f, a))),
  cause: (self) => E.Effect.matchCause(self, { onFailure: (found) => found, onSuccess: () => E.Cause.empty }),
  flatten: (self) => E.Effect.flatMap(self, asEffect),
  fork: E.Effect.forkChild,
  gen: (body) =>
    E.Effect.gen(function* () {
      const steps = body()
      for (let next = steps.next(); ; next = steps.next(yield* asEffect(next.value))) if (next.done) return next.value
    }),
  intoDeferred: E.Deferred.into,
  merge: (self) => E.Effect.catch(self, E.Effect.succeed),
  repeatN: dual(2, (self, times) => E.Effect.repeat(self, { times })),
  // Effect 3 has one Scheduler for all fibers, and a TestClock waits only for those on its own.
  runFork: (self) => E.Effect.runFork(self, { scheduler: E.Fiber.getCurrent()?.getRef(E.Scheduler.Scheduler) }),
  tap: dual(2, (self, f) => E.Effect.tap(self, (a) => lift(f, a))),
  tracerWith: (f) => E.Effect.flatMap(E.Effect.tracer, f),
  zipLeft: dual(2, (self, that) => E.Effect.tap(self, that)),
  zipRight: dual(
    (args) => E.Effect.isEffect(args[1]),
    (self, that, options) => E.Effect.zipWith(self, that, (_, b) => b, options)
  ),

  supervised: providing(E.Supervisor.Supervisor),
  withClock: providing(E.Clock.Clock),
  withConfigProvider: providing(E.ConfigProvider.ConfigProvider),
  withMaxOpsBeforeYield: providing(E.Scheduler.MaxOpsBeforeYield),
  withRandom: providing(E.Random.Random),
  withScheduler: providing(E.Scheduler.Scheduler)
}

export const Cause = { ...E.Cause, ...cause, isDie: E.Cause.hasDies }

export const Either = {
  ...either,
  getOrThrow: (self) => {
    if (self._tag === "Left") throw self.left
    return self.right
  }
}

export const Exit = { ...E.Exit, ...exit }

export const Option = { ...E.Option, fromNullable: E.Option.fromNullishOr }
