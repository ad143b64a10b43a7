// Builds a client, once for each layer. It validates the options into Settings, reads the Services from the layer's
// context, and gives both to an Engine, with the Platform: what differs between Node and a browser. A second Engine,
// with no queues, sends the credentials' own calls, and BackgroundTasks runs what belongs to no call, such as a token's
// refresh.
//
// The client is a ClientBase whose methods give the Engine a Caller: some Settings, and the way to a Dispatcher, which
// is the transport and the event listeners. Wiring gives a call another Dispatcher if its context has a test transport.
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"
import { type Caller, Engine } from "../../pipeline/Engine.js"
import type { Dispatcher } from "../../pipeline/state/Call.js"
import { BackgroundTasks } from "../../runtime/BackgroundTasks.js"
import type { LocalWork, Services, Platform } from "../../pipeline/state/Services.js"
import { hooksOf, type Load } from "../../pipeline/tracing.js"
import { DEFAULT_BREAKER } from "../../rules/breaker/Breaker.js"
import { InputError } from "../../rules/InputError.js"
import type { Client } from "../../schemas/Client.js"
import type { Send } from "../../schemas/Credential.js"
import { applyOptions } from "../../options/applyOptions.js"
import { type ClientSettings, readClientSettings, TRANSPORT_OPTIONS } from "../../options/clientSettings.js"
import { ownLimit } from "../../options/policies.js"
import * as read from "../../options/read.js"
import { DEFAULT_SETTINGS, NO_BREAKER, type Settings } from "../../options/Settings.js"
import { allOf } from "../../runtime/context.js"
import { CircuitBreaker } from "../../services/CircuitBreaker.js"
import { CredentialProvider } from "../../services/CredentialProvider.js"
import { HttpTracer, type HttpTracerService } from "../../services/HttpTracer.js"
import { Transport, type TransportService } from "../../services/Transport.js"
import { timeOn } from "../../runtime/clock.js"
import { withFiber } from "../../runtime/fiber.js"
import { ClientBase } from "../../internal/client.js"
import { scopedCredential } from "../../options/requestDefaults.js"
import { LocalBreakers, localService } from "../CircuitBreaker/localBreakers.js"
import { ownLimiter } from "../HttpRateLimiter/memoryLimiter.js"
import { clientTracers } from "../HttpTracer/clientTracers.js"
import { readTransports } from "../Transport/byScheme.js"
import { optionalStages } from "../../pipeline/optionalStages.js"
import { Wiring } from "./Wiring.js"

/** A platform, and its own transport. */
export interface Environment extends Platform {
  /** Throws an `InputError` for an option that is wrong, or cannot work here. */
  readonly transportFor: (
    options: Readonly<Record<string, unknown>>,
    context: Context.Context<never>
  ) => Effect.Effect<TransportService, never, Scope.Scope>
  /** Holds a mock or a cassette to the options that the platform's own transport would enforce. */
  readonly guardTest?: (transport: TransportService, options: Readonly<Record<string, unknown>>) => TransportService
  readonly instantWork?: LocalWork
  /** The log that `COURIER_DEBUG` gives a client that has none. A browser's bundle does not carry one unasked. */
  readonly debugLog?: HttpTracerService
  readonly pageUrl?: Settings["pageUrl"]
}

export interface CheckedOptions {
  readonly settings: Settings
  readonly client: ClientSettings
  readonly transport: Effect.Effect<TransportService, never, Scope.Scope>
  readonly guardTest: (transport: TransportService) => TransportService
}

/** Throws an `InputError` that names an invalid option. */
export const checkOptions = (
  options: unknown,
  context: Context.Context<never>,
  environment: Environment
): CheckedOptions => {
  const settings = applyOptions({ ...DEFAULT_SETTINGS, pageUrl: environment.pageUrl }, options, "client", context)
  const given = read.record(options ?? {}, "options")
  // Ignoring `allow` or a pin would leave a guard off without a word.
  const unused =
    Option.isSome(Context.getOption(context, Transport)) && TRANSPORT_OPTIONS.find((name) => given[name] !== undefined)
  if (unused) throw new InputError(`option "${unused}" is for the default transport, and this client was given another`)
  if (given.allow !== undefined && given.transports !== undefined) {
    throw new InputError('option "allow" cannot check where "transports" connect, so a client cannot have both')
  }
  const own = orDefault(Transport, environment.transportFor(given, context))
  const transport = Effect.map(own, readTransports(given.transports ?? {}, "transports"))
  const guardTest: CheckedOptions["guardTest"] = (test) => environment.guardTest?.(test, given) ?? test
  return { settings, client: readClientSettings(given), transport, guardTest }
}

const orDefault = <Id, Service>(
  tag: Context.Tag<Id, Service>,
  make: Effect.Effect<Service, never, Scope.Scope>
): Effect.Effect<Service, never, Scope.Scope> =>
  Effect.flatMap(Effect.serviceOption(tag), Option.match({ onNone: () => make, onSome: Effect.succeed }))

const defaultBreaker = Effect.sync(() => localService(new LocalBreakers(DEFAULT_BREAKER)))

const gatherServices = (
  context: Context.Context<never>,
  client: ClientSettings,
  platform: Environment
): Effect.Effect<Services, never, Scope.Scope> =>
  Effect.map(
    Effect.all([
      orDefault(CircuitBreaker, defaultBreaker),
      optionalStages(context, platform, client),
      clientTracers(allOf(context, HttpTracer), client.telemetry, platform.debugLog)
    ]),
    ([breaker, optional, tracers]) => ({
      ...optional,
      platform,
      breaker,
      tracers,
      concurrency: client.concurrency,
      takesPushes: client.takesPushes,
      limiters: [ownLimiter(), ...(optional.limiters ?? [])],
      credentials: allOf(context, CredentialProvider).map((each) => scopedCredential(each, "CredentialProvider"))
    })
  )

/** The parts for a provider's own calls. They share no queue with the call that waits for them, or both would hang. */
const bare = (services: Services): Services => ({
  ...services,
  concurrency: { limit: Infinity, perOrigin: Infinity, queue: 0 },
  limiters: [ownLimiter()],
  sharedPauses: undefined,
  credentials: [],
  cache: undefined,
  jar: undefined
})

const now = Effect.clockWith((clock) => Effect.succeed(timeOn(clock)))

const loadOf = (engine: Engine, services: Services, transport: TransportService): Effect.Effect<Load> =>
  Effect.flatMap(now, (time) =>
    Effect.all({
      breakers: services.breaker.state(time),
      backends: Effect.succeed(engine.policies.bulkhead.state(time)),
      pools: transport.pools ?? Effect.succeed([])
    })
  )

const clientOf = (engine: Engine, services: Services, caller: Caller): Client => {
  const { settings } = caller
  const { bulkhead, limits, upstreams } = engine.policies
  const dispatcher = withFiber((fiber) => Effect.succeed(caller.dispatcherOf(fiber)))
  const transport = Effect.map(dispatcher, (each) => each.transport)
  const verb = (method: string) => (url: unknown, options?: unknown) => engine.call(caller, method, url, options)

  const derive = (options: unknown): Settings | InputError => {
    try {
      return caller.settings instanceof InputError ? caller.settings : applyOptions(caller.settings, options, "with")
    } catch (thrown) {
      // Options often hold a user's text, so the derived client's calls fail, where a throw would be a defect.
      if (thrown instanceof InputError) return thrown
      throw thrown
    }
  }

  const untyped: Record<keyof Client, unknown> = {
    get: verb("GET"),
    head: verb("HEAD"),
    post: verb("POST"),
    put: verb("PUT"),
    patch: verb("PATCH"),
    delete: verb("DELETE"),
    options: verb("OPTIONS"),
    request: (method: unknown, url: unknown, options?: unknown) => engine.call(caller, method, url, options),
    stream: (method: unknown, url: unknown, options?: unknown) => engine.stream(caller, method, url, options),
    with: (options: unknown) => clientOf(engine, services, { ...caller, settings: derive(options) }),
    cache: {
      // It runs as a call that stops at the cache, since middleware and credentials have a say in an entry's key.
      delete: (url: unknown, options?: unknown) => {
        const evicting = settings instanceof InputError ? settings : { ...settings, evicts: true, ok: "any" as const }
        return Effect.asVoid(engine.call({ ...caller, settings: evicting }, "GET", url, options))
      },
      clear: services.cache?.clear ?? Effect.void
    },
    state: Effect.flatMap(now, (time) =>
      Effect.all({
        calls: Effect.succeed(engine.running),
        breakers: services.breaker.state(time),
        limits: limits.state(time),
        backends: Effect.succeed(bulkhead.state(time)),
        pools: Effect.flatMap(transport, ({ pools }) => pools ?? Effect.succeed([]))
      })
    ),
    reset: Effect.gen(function* () {
      upstreams.reset()
      bulkhead.reset()
      yield* Effect.all([services.breaker.reset, limits.reset, (yield* transport).closeIdle ?? Effect.void])
    }),
    charge: (limit: unknown) =>
      Effect.flatMap(now, (time) => {
        const { rate, cost } = ownLimit(limit, "limit")
        return limits.charge(rate, cost, time)
      })
  }
  const send = Effect.map(dispatcher, (each) => each.send)
  const bridged = (): Client =>
    clientOf(engine, services, {
      ...caller,
      settings: settings instanceof InputError ? settings : { ...settings, isBridged: true }
    })
  return Object.assign(new ClientBase({ settings, bridged, closing: engine.closing, send }), untyped as Client)
}

/** Builds a client from the services in the context. Closing the scope closes it. */
export const makeClient = (
  { settings, client, transport, guardTest }: CheckedOptions,
  environment: Environment
): Effect.Effect<Client, never, Scope.Scope> =>
  Effect.gen(function* () {
    const context = yield* Effect.context<never>()
    const base = yield* transport
    const services = yield* gatherServices(context, client, environment)
    const background = new BackgroundTasks()
    const engine = new Engine(services, background)
    const providers = new Engine(bare(services), background)
    // Finalizers run in reverse: running calls may still need a token, and all of them need the transport.
    yield* Effect.addFinalizer(() => providers.close(0))
    yield* Effect.addFinalizer(() => background.close(client.shutdownGraceMs))
    yield* Effect.addFinalizer(() => engine.close(client.shutdownGraceMs))

    const listeners = services.tracers.flatMap((tracer) => (tracer.event ? [tracer.event.bind(tracer)] : []))
    const hooks = services.tracers.flatMap((tracer) => hooksOf(tracer) ?? [])
    const tally = hooks.find((each) => each.tally)?.tally
    const bareSettings = {
      ...DEFAULT_SETTINGS,
      breaker: NO_BREAKER,
      redact: settings.redact,
      pageUrl: settings.pageUrl
    }
    const { dispatcher: own, dispatcherOf } = new Wiring(context, base, (chosen, tests) => {
      const caller: Caller = { settings: bareSettings, dispatcherOf: () => dispatcher }
      const send: Send = (method, url, options) => providers.call(caller, method, url, options) as ReturnType<Send>
      const dispatcher: Dispatcher = {
        transport: tests.length > 0 ? guardTest(chosen) : chosen,
        instantWork: tests.some(({ _tag }) => _tag === "Replace") ? environment.instantWork : undefined,
        listeners,
        tally,
        send
      }
      return dispatcher
    })
    for (const { watch } of hooks) if (watch) yield* watch(loadOf(engine, services, own.transport))
    return clientOf(engine, services, { settings, dispatcherOf })
  })
