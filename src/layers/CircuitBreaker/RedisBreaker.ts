import type { DurationInput } from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Runtime from "effect/Runtime"
import type * as Scope from "effect/Scope"
import * as read from "../../options/read.js"
import { CircuitBreaker, type CircuitBreakerService } from "../../services/CircuitBreaker.js"
import { realSleep } from "../../runtime/realTime.js"
import { connect, type Connection, script } from "../redis/connection.js"
import { makeOutage } from "../redis/outage.js"
import { type RedisOptions, redisReaders, type RedisUrl, type UrlError } from "../redis/redisOptions.js"
import { BREAKER_SCRIPT } from "./breakerScript.js"
import { BreakerTable, type RunScript } from "./BreakerTable.js"
import { FleetBreakers } from "./FleetBreakers.js"
import { localReaders, makeLocalBreakers } from "./localOptions.js"
import type * as MemoryBreaker from "./MemoryBreaker.js"
import { outsideCall, runtimeOutsideCall } from "../../internal/withoutCall.js"

/** `MemoryBreaker`'s thresholds, and the Redis through which the breakers are shared. */
export interface Options<Url extends RedisUrl = RedisUrl> extends RedisOptions<Url>, MemoryBreaker.Options {
  /** How often Redis is polled for other processes' changes, in real time. Default: 250 ms. */
  readonly syncInterval?: DurationInput | undefined
}

const NAME = "RedisBreaker"
const DEFAULT_SYNC_MS = 250

const readOptions = read.fields({ ...redisReaders, ...localReaders, syncInterval: read.finiteDuration })

const makeRunner = (redis: Connection): Effect.Effect<RunScript, never, Scope.Scope> =>
  Effect.gen(function* () {
    const key = redis.key("breakers", "all")
    const breakerScript = script(BREAKER_SCRIPT)
    const outage = yield* makeOutage({
      name: NAME,
      meanwhile: "each process keeps its own breakers",
      probe: () => redis.send(key, ["SET", `${key}:probe`, "1", "PX", "1000"])
    })
    const runPromise = Runtime.runPromise(yield* runtimeOutsideCall)
    const running = new Set<Promise<unknown>>()
    // A process that opens a breaker and ends at once still tells the others.
    yield* Effect.addFinalizer(() => Effect.promise(() => Promise.all(running)))
    return (args) => {
      const reply = runPromise(outage.orElse(key, redis.run(breakerScript, [key], args), () => Effect.void))
        .catch(() => undefined)
        .finally(() => running.delete(reply))
      running.add(reply)
      return reply
    }
  })

/**
 * Breakers that every process with the same Redis and prefix shares. A process reports another's change as a
 * `BreakerChange` at its next call to that backend, so it can skip states. `Http.state` lists the breakers that this
 * process has used, with its own count of failures.
 */
export const make = <Url extends RedisUrl = string>(
  options: Options<Url>
): Effect.Effect<CircuitBreakerService, UrlError<Url>, Scope.Scope> =>
  Effect.gen(function* () {
    const given = readOptions(options, NAME)
    const local = yield* makeLocalBreakers(given)
    const fleet = new FleetBreakers(local, new BreakerTable(yield* Effect.flatMap(connect(given, NAME), makeRunner)))

    // Once before the first call, so that a process that starts during an outage knows of it.
    const sync = Effect.promise(() => fleet.sync())
    yield* sync
    const syncing = Effect.forever(Effect.zipRight(realSleep(given.syncInterval ?? DEFAULT_SYNC_MS), sync))
    yield* Effect.forkScoped(outsideCall(Effect.interruptible(syncing)))

    const service: CircuitBreakerService = {
      check: (key, _now, onChange, applicant) => Effect.sync(() => fleet.check(key, onChange, applicant)),
      refuse: (key, applicant) => fleet.refuse(key, applicant),
      admit: (key, applicant) => Effect.suspend(() => fleet.admit(key, applicant)),
      state: () => Effect.sync(() => fleet.state()),
      reset: Effect.promise(() => fleet.reset())
    }
    return service
  }) as Effect.Effect<CircuitBreakerService, UrlError<Url>, Scope.Scope>

/** One breaker per backend, shared by all processes. While Redis is unreachable, each process uses its own. */
export const layer = <Url extends RedisUrl = string>(
  options: Options<Url>
): Layer.Layer<CircuitBreaker, UrlError<Url>> => Layer.scoped(CircuitBreaker, make(options))
