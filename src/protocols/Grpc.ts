import type { DescService } from "@bufbuild/protobuf"
import type { Transport } from "@connectrpc/connect"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Runtime from "effect/Runtime"
import type { Client } from "../schemas/Client.js"
import type { HttpError } from "../schemas/errors.js"
import type { AnyClient, ClientContext, ClientOption } from "./client.js"
import { makeClient, type ServiceClient } from "./grpc/effectClient.js"
import { readSettings, type RpcOptions, type Settings } from "./grpc/options.js"
import { makeTransport } from "./grpc/transport.js"
import { planCall } from "./streaming/calls.js"
import { runtimeForBridge, withoutCall } from "../internal/withoutCall.js"

export type { MethodOptions, ServiceClient } from "./grpc/effectClient.js"

/** A client's options, except those that the protocol sets, and Connect's own. */
export type Options<C extends AnyClient | undefined = undefined> = RpcOptions & ClientOption<C>

const prepare = (options: unknown): Effect.Effect<[Client, Settings], HttpError> =>
  // Nothing is sent or waited for, so the only failure is a refusal.
  planCall("POST", "/", options, {}, (_, order): [Client, Settings] => {
    const settings = readSettings(order.options)
    return [order.client.with(settings.shared), settings]
  }) as Effect.Effect<[Client, Settings], HttpError>

/** A Connect-ES transport, for `createClient`. Its calls get the services with which it was made. */
export const transport = <C extends AnyClient | undefined = undefined>(
  options: Options<C> = {}
): Effect.Effect<Transport, HttpError, ClientContext<C>> =>
  Effect.zipWith(prepare(options), runtimeForBridge, ([http, settings], runtime) =>
    makeTransport(http, settings, runtime)
  )

/** A service's methods as Effects and Streams. Each call has its caller's span and deadline, and can be interrupted. */
export const client = <Service extends DescService, C extends AnyClient | undefined = undefined>(
  service: Service,
  options: Options<C> = {}
): Effect.Effect<ServiceClient<Service>, HttpError, ClientContext<C>> =>
  Effect.zipWith(prepare(options), Effect.context<never>(), ([http, settings], context) => {
    // What a given client needs comes from here. The deadline and the span are those of each caller.
    const needs = options.client === undefined ? Context.empty() : withoutCall(context)
    return makeClient(service, (runtime) =>
      makeTransport(
        http,
        settings,
        Runtime.updateContext(runtime, (own) => Context.merge(needs, own))
      )
    )
  })
