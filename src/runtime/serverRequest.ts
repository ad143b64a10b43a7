/* eslint-disable @typescript-eslint/ban-ts-comment -- only this form of the directive reaches the declarations */
/** @ts-ignore The peer is optional. */
import type { HttpServerRequest } from "@effect/platform/HttpServerRequest"
import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"

export type { HttpServerRequest }

/** By its key, so that the platform is not loaded. */
export const serverRequest = (): Effect.Effect<HttpServerRequest, never, HttpServerRequest> =>
  Context.GenericTag<HttpServerRequest>("@effect/platform/HttpServerRequest")
