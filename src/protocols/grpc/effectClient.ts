import type { DescMethod, DescService, MessageInitShape, MessageShape } from "@bufbuild/protobuf"
import { type CallOptions, ConnectError, createClient, type Transport } from "@connectrpc/connect"
import type * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Runtime from "effect/Runtime"
import * as Stream from "effect/Stream"
import { streamsReplies, streamsRequests, valuesOf } from "./streams.js"

/** Connect's options for a call. Interruption takes the place of `signal`. */
export type MethodOptions = Omit<CallOptions, "signal">

type Reply<M extends DescMethod, E, R> = M["methodKind"] extends "unary" | "client_streaming"
  ? Effect.Effect<MessageShape<M["output"]>, ConnectError | E, R>
  : Stream.Stream<MessageShape<M["output"]>, ConnectError | E, R>

type Method<M extends DescMethod> = M["methodKind"] extends "unary" | "server_streaming"
  ? (request: MessageInitShape<M["input"]>, options?: MethodOptions) => Reply<M, never, never>
  : <E = never, R = never>(
      requests: Stream.Stream<MessageInitShape<M["input"]>, E, R>,
      options?: MethodOptions
    ) => Reply<M, E, R>

/** A service's methods as Effects and Streams. */
export type ServiceClient<Service extends DescService> = {
  readonly [Name in keyof Service["method"]]: Method<Service["method"][Name]>
}

type Invoke = (input: unknown, options: CallOptions) => Promise<unknown> | AsyncIterable<unknown>
type TransportIn = (runtime: Runtime.Runtime<never>) => Transport

const repliesOf = (
  transportIn: TransportIn,
  method: DescMethod,
  input: unknown,
  options: MethodOptions | undefined
): Stream.Stream<unknown, unknown> =>
  Effect.gen(function* () {
    const runtime = yield* Effect.runtime()
    const controller = new AbortController()
    let inputFailure: Cause.Cause<unknown> | undefined
    let request = input
    if (streamsRequests(method)) {
      const watched = Stream.tapErrorCause(input as Stream.Stream<unknown, unknown>, (cause) =>
        Effect.sync(() => (inputFailure = cause))
      )
      const iterator = Stream.toAsyncIterableRuntime(watched, runtime)[Symbol.asyncIterator]()
      request = { [Symbol.asyncIterator]: () => iterator }
      yield* Effect.addFinalizer(() => Effect.promise(async () => iterator.return?.()))
    }
    yield* Effect.addFinalizer(() => Effect.sync(() => controller.abort()))

    const methods = createClient({ ...method.parent, methods: [method] }, transportIn(runtime))
    const invoke = methods[method.localName] as unknown as Invoke
    const start = (): ReturnType<Invoke> => invoke(request, { ...options, signal: controller.signal })
    const settle = <A>(promise: () => Promise<A>): Effect.Effect<A, unknown> =>
      Effect.catchAll(Effect.tryPromise({ try: promise, catch: (thrown) => ConnectError.from(thrown) }), (error) =>
        inputFailure ? Effect.failCause(inputFailure) : Effect.fail(error)
      )
    if (!streamsReplies(method)) return Stream.fromEffect(settle(async () => start()))
    // Connect starts the call here, and handles its failure only from the first `next`, so the two go together.
    let iterator: AsyncIterator<unknown> | undefined
    return valuesOf(settle(() => (iterator ??= (start() as AsyncIterable<unknown>)[Symbol.asyncIterator]()).next()))
  }).pipe(Stream.unwrapScoped)

export const makeClient = <Service extends DescService>(
  service: Service,
  transportIn: TransportIn
): ServiceClient<Service> => {
  const methods = service.methods.map((method) => {
    const call = (input: unknown, options?: MethodOptions): unknown => {
      const replies = repliesOf(transportIn, method, input, options)
      return streamsReplies(method) ? replies : Effect.map(Stream.runHead(replies), Option.getOrThrow)
    }
    return [method.localName, call] as const
  })
  return Object.fromEntries(methods) as ServiceClient<Service>
}
