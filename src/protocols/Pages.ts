import * as Stream from "effect/Stream"
import type { OutputOf, ResponseSchema, SchemaContext } from "../runtime/schema/AnySchema.js"
import type { AddedContext, AddedError, AnyMiddleware, CallOptions, Given, TypedOptions } from "../schemas/Client.js"
import type { CallError } from "../schemas/errors.js"
import type { DecodedResponse } from "../schemas/HttpResponse.js"
import type { PathOption } from "../schemas/PathParams.js"
import type { AnyClient, ClientContext, ClientError, ClientOption } from "./client.js"
import type { Method, MethodOptions } from "./openapi/methods.js"
import type { Cursor } from "./pages/cursor.js"
import type { Next } from "./pages/paging.js"
import { walk, walkMethod } from "./pages/walk.js"

export type { Cursor, Next }

/** One response of a series, with its decoded body as `value`. */
export interface Page<A> {
  readonly value: A
  readonly response: DecodedResponse<A>
  /** Pass it as `from` to resume after this page. The last page has none. */
  readonly next: Cursor | undefined
}

/** The options of each page's call, and how one page leads to the next. */
export type Options<S extends ResponseSchema, C extends AnyClient | undefined = undefined> = CallOptions &
  ClientOption<C> & {
    /** Decodes each page. */
    readonly schema: S
    /** Default: the `Link` header's `rel="next"`. */
    readonly next?: Next<OutputOf<NoInfer<S>>> | undefined
    /** A page's `next`, to resume from. */
    readonly from?: Cursor | undefined
    /** Default: `GET`. A link is always followed with `GET`. */
    readonly method?: string | undefined
    /** Gives each page its own idempotency key, so that a POST can be retried. Default: off. */
    readonly idempotencyKey?: boolean | undefined
  }

/** The pages of a collection, each fetched when it is needed. */
export const stream = <
  const Url extends string | URL,
  S extends ResponseSchema,
  C extends AnyClient | undefined = undefined,
  Errors = unknown,
  const OnCall extends AnyMiddleware = AnyMiddleware,
  const OnAttempt extends AnyMiddleware = AnyMiddleware
>(
  url: Url,
  options: PathOption<Url> &
    Options<S, C> &
    TypedOptions<Errors, OnCall, OnAttempt> & {
      /** A page's items, to count them when paging by number or offset. Default: the page itself. */
      readonly items?: ((page: OutputOf<S>) => Iterable<unknown>) | undefined
    }
): Stream.Stream<
  Page<OutputOf<S>>,
  CallError | ClientError<C> | AddedError<Errors, Given<OnCall> | Given<OnAttempt>>,
  ClientContext<C> | SchemaContext<S> | AddedContext<Errors, Given<OnCall> | Given<OnAttempt>>
> =>
  Stream.map(
    walk(url, options, false),
    ({ response, next }) => ({ value: response.value, response, next }) as Page<OutputOf<S>>
  )

// It comes first in the options' type, so that the compiler prints its name on the first line of the error.
type RequiresItemsWhenThePageIsNotAList = { readonly items: unknown }

/**
 * The items of all pages. `items` finds them in a page that is not itself a list.
 *
 * @example
 * ```ts
 * const User = Schema.Struct({ id: Schema.Number })
 * const users = Pages.items("/users", {
 *   schema: Schema.Struct({ data: Schema.Array(User), next: Schema.NullOr(Schema.String) }),
 *   items: (page) => page.data,
 *   next: { by: "cursor", cursor: (page) => page.next }
 * })
 * ```
 */
export const items = <
  const Url extends string | URL,
  S extends ResponseSchema,
  C extends AnyClient | undefined = undefined,
  Item = OutputOf<S> extends Iterable<infer Element> ? Element : never,
  Errors = unknown,
  const OnCall extends AnyMiddleware = AnyMiddleware,
  const OnAttempt extends AnyMiddleware = AnyMiddleware
>(
  url: Url,
  options: (OutputOf<S> extends Iterable<unknown> & object ? unknown : RequiresItemsWhenThePageIsNotAList) &
    PathOption<Url> &
    Options<S, C> &
    TypedOptions<Errors, OnCall, OnAttempt> & {
      readonly items?: ((page: OutputOf<S>) => Iterable<Item>) | undefined
    }
): Stream.Stream<
  NoInfer<Item>,
  CallError | ClientError<C> | AddedError<Errors, Given<OnCall> | Given<OnAttempt>>,
  ClientContext<C> | SchemaContext<S> | AddedContext<Errors, Given<OnCall> | Given<OnAttempt>>
> => Stream.mapConcat(walk(url, options, true), (step) => step.items as ReadonlyArray<Item>)

type Walk<A, Item> = Omit<MethodOptions, "idempotencyKey"> & {
  /** Default: the `Link` header's `rel="next"`. */
  readonly next?: Next<A> | undefined
  /** A page's `next`, to resume from. */
  readonly from?: Cursor | undefined
  /** A page's items. Default: the page itself. */
  readonly items?: ((page: A) => Iterable<Item>) | undefined
  /** Gives each page its own idempotency key, so that a POST can be retried. Default: off. */
  readonly idempotencyKey?: boolean | undefined
}

/** Like `stream`, for a method that `courier gen` wrote. `args` are those of the first page. */
export const streamOf = <Args, A, E>(
  method: Method<Args, A, E>,
  args: NoInfer<Args>,
  options?: Walk<NoInfer<A>, unknown>
): Stream.Stream<Page<A>, E | CallError> =>
  Stream.map(
    walkMethod(method, args, options, false),
    ({ response, next }) => ({ value: response.value, response, next }) as Page<A>
  )

/** Like `items`, for a method that `courier gen` wrote. `args` are those of the first page. */
export const itemsOf = <Args, A, E, Item = A extends Iterable<infer Element> ? Element : never>(
  method: Method<Args, A, E>,
  args: NoInfer<Args>,
  ...[options]: [A] extends [Iterable<unknown> & object]
    ? [options?: Walk<NoInfer<A>, Item>]
    : [options: RequiresItemsWhenThePageIsNotAList & Walk<NoInfer<A>, Item>]
): Stream.Stream<NoInfer<Item>, E | CallError> =>
  Stream.mapConcat(walkMethod(method, args, options, true), (step) => step.items as ReadonlyArray<Item>)
