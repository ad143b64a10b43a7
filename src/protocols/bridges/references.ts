// What the caller of an `HttpClient` has said through its context. The two majors of Effect differ here.
import type * as HttpClient from "@effect/platform/HttpClient"
import type { HttpClientRequest } from "@effect/platform/HttpClientRequest"
import * as Context from "effect/Context"
import type * as Fiber from "effect/Fiber"
import { contextOf, refIn } from "../../runtime/fiber.js"
import { servicesByKey } from "../../runtime/context.js"
import { peer } from "./peer.js"
import type { Target } from "./Target.js"

type Caller = Fiber.RuntimeFiber<unknown, unknown>

export const targetOf = (request: HttpClientRequest, url: URL, fiber: Caller): Target => ({
  url,
  name: servicesByKey(contextOf(fiber)).has(peer.HttpClient.SpanNameGenerator.key)
    ? Context.get(contextOf(fiber), peer.HttpClient.SpanNameGenerator)(request)
    : undefined
})

export const isUntraced = (request: HttpClientRequest, fiber: Caller): boolean =>
  refIn(fiber, peer.HttpClient.currentTracerDisabledWhen)(request)

/** The client with the references that its layer was given. The platform's own are FiberRefs, which need no help. */
export const withReferences: (client: HttpClient.HttpClient, built: Context.Context<never>) => HttpClient.HttpClient = (
  client
) => client
