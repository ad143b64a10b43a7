import type * as Stream from "effect/Stream"
import type { ServerEvent } from "../../rules/streams/EventReader.js"
import type { OutputOf, ResponseSchema } from "../../runtime/schema/AnySchema.js"
import type {
  AddedContext,
  AddedError,
  AllowsOnlyOneBody,
  AnyMiddleware,
  Arguments,
  Given,
  MappedContext,
  TypedOptions
} from "../../schemas/Client.js"
import type { CallError } from "../../schemas/errors.js"
import type { AnyClient, ClientContext, ClientError, ClientOption } from "../client.js"

// Private aliases, since an app's declarations would try to name the exported ones.
type Fails<Errors, OnCall, OnAttempt> = AddedError<Errors, Given<OnCall> | Given<OnAttempt>>
type Needs<Errors, OnCall, OnAttempt> = AddedContext<Errors, Given<OnCall> | Given<OnAttempt>>

/** The type of `Sse.stream`, `Ndjson.stream` and `JsonArray.stream`. `Own` is the format's own options. */
export type StreamOf<Kind extends "events" | "values", Own> = <
  const Url extends string | URL,
  S extends ResponseSchema | undefined = undefined,
  C extends AnyClient | undefined = undefined,
  Errors = unknown,
  const OnCall extends AnyMiddleware = AnyMiddleware,
  const OnAttempt extends AnyMiddleware = AnyMiddleware,
  BodyR = never
>(
  method: string,
  url: Url,
  ...options: Arguments<
    Url,
    AllowsOnlyOneBody<BodyR> & TypedOptions<Errors, OnCall, OnAttempt> & ClientOption<C> & Own & { readonly schema?: S }
  >
) => Stream.Stream<
  Kind extends "events"
    ? ServerEvent<S extends ResponseSchema ? OutputOf<S> : string>
    : S extends ResponseSchema
      ? OutputOf<S>
      : unknown,
  CallError | ClientError<C> | Fails<Errors, OnCall, OnAttempt>,
  ClientContext<C> | BodyR | MappedContext<S> | Needs<Errors, OnCall, OnAttempt>
>
