import type * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { Dispatcher } from "../../pipeline/state/Call.js"
import { type AnyFiber, contextOf, forkFrom } from "../../runtime/fiber.js"
import { allOf, kindOfKey, servicesByKey } from "../../runtime/context.js"
import { CircuitBreaker } from "../../services/CircuitBreaker.js"
import { CredentialProvider } from "../../services/CredentialProvider.js"
import { HttpTracer } from "../../services/HttpTracer.js"
import { TestTransport, type TestTransportService } from "../../services/TestTransport.js"
import { Transport, type TransportService } from "../../services/Transport.js"
import { OPTIONAL_SERVICES } from "../../pipeline/optionalStages.js"

const PREFIX = "effect-courier/"
const READ_AT_BUILD = new Set<string>([
  ...[Transport, CircuitBreaker, CredentialProvider, HttpTracer].map(({ key }) => key),
  ...OPTIONAL_SERVICES
])

/** The innermost replacement, inside every wrapper. */
const withTestTransports = (base: TransportService, tests: ReadonlyArray<TestTransportService>): TransportService =>
  tests.reduce(
    (inner, test) => (test._tag === "Wrap" ? test.wrap(inner) : inner),
    tests.findLast((test) => test._tag === "Replace")?.transport ?? base
  )

/** Looks at the context of each call: for a test transport, and for services that were provided in the wrong place. */
export class Wiring {
  /** The dispatcher of a call whose context adds no test transport. */
  readonly dispatcher: Dispatcher
  readonly #built: Context.Context<never>
  readonly #makeDispatcher: (tests: ReadonlyArray<TestTransportService>) => Dispatcher
  readonly #builtTests: ReadonlyArray<TestTransportService>
  readonly #warned = new Set<string>()
  /** By the innermost test transport, so that wrappers keep their state from call to call. */
  readonly #testDispatchers = new WeakMap<
    object,
    { tests: ReadonlyArray<TestTransportService>; dispatcher: Dispatcher }
  >()

  constructor(
    built: Context.Context<never>,
    base: TransportService,
    makeDispatcher: (transport: TransportService, tests: ReadonlyArray<TestTransportService>) => Dispatcher
  ) {
    this.#built = built
    this.#makeDispatcher = (tests) => makeDispatcher(withTestTransports(base, tests), tests)
    this.#builtTests = allOf(built, TestTransport)
    this.dispatcher = this.#makeDispatcher(this.#builtTests)
  }

  readonly dispatcherOf = (fiber: AnyFiber): Dispatcher => {
    const added: Array<unknown> = []
    servicesByKey(contextOf(fiber)).forEach((service: unknown, key) => {
      if (!key.startsWith(PREFIX) || servicesByKey(this.#built).get(key) === service) return
      const kind = kindOfKey(key)
      if (kind === TestTransport.key) added.push(service)
      else if (READ_AT_BUILD.has(kind)) this.#warn(fiber, kind.slice(PREFIX.length))
    })
    if (added.length === 0) return this.dispatcher
    const all = allOf(contextOf(fiber), TestTransport)
    const inner = all.slice(all.findIndex((test) => added.includes(test)))
    return this.#testDispatcher([...this.#builtTests.filter((test) => !inner.includes(test)), ...inner])
  }

  #testDispatcher(tests: ReadonlyArray<TestTransportService>): Dispatcher {
    const innermost = tests.at(-1) ?? this
    const known = this.#testDispatchers.get(innermost)
    if (known?.tests.length === tests.length && known.tests.every((test, at) => test === tests[at]))
      return known.dispatcher
    const dispatcher = this.#makeDispatcher(tests)
    this.#testDispatchers.set(innermost, { tests, dispatcher })
    return dispatcher
  }

  #warn(fiber: AnyFiber, service: string): void {
    if (this.#warned.has(service)) return
    this.#warned.add(service)
    const problem = `this call can see a ${service} that its client was built without, so it is not used`
    const fix = "Provide it to the client with Layer.provide (or Layer.provideMerge), not Layer.merge"
    forkFrom(fiber, Effect.logWarning(`effect-courier: ${problem}. ${fix}.`))
  }
}
