import type * as Context from "effect/Context"
import type { Params } from "../rules/url/params.js"
import type { BaseUrl } from "../rules/url/url.js"
import type { HeaderEntries } from "./values.js"

/** Where options were given: to the client's layer, to `with`, to `Http.withOptions`, or to one call. */
export type Level = "client" | "with" | "withOptions" | "call"

/** Defaults that go only to `origins`, or everywhere if that is absent. */
export interface Scoped<Value> {
  readonly origins: ReadonlyArray<string> | undefined
  readonly value: Value
  /** Given to `Http.withOptions`, and so likely to say on whose behalf a call is made. */
  readonly isAmbient?: true
}

/** The settings that the reader of another option may look at or add to, as far as they have been read. */
export interface Draft {
  readonly pageUrl: (() => string | undefined) | undefined
  readonly baseUrl: BaseUrl | undefined
  headers: ReadonlyArray<Scoped<HeaderEntries>>
  query: ReadonlyArray<Scoped<Params>>
  secrets: ReadonlyArray<string>
}

export interface Place {
  readonly level: Level
  /** The context in which the client's layer is being built. */
  readonly context: Context.Context<never> | undefined
  readonly draft: Draft
}

/** Checks an option, and merges it with the value that it has further out. Throws an `InputError`. */
export type Merger<A> = (value: unknown, name: string, outer: A, place: Place) => A

/** All that the client must know about one option. */
export interface Setting<A> {
  readonly default: A
  readonly read: Merger<A>
  /**
   * With `dedupe`, may two calls that differ in it share one request? `"may differ"` is right if it only shapes the
   * request, or is used before the dedupe stage in pipeline.ts. If a later stage uses it, they `"must match"`, or
   * a function gives the part that must. Functions and class instances are compared by identity.
   */
  readonly dedupe: "may differ" | "must match" | ((value: A) => unknown)
  /**
   * Its value for a response that a server has pushed, which passes through the stages but needs no request.
   * Turn off what delays, repeats or counts requests.
   */
  readonly pushed: "inherited" | ((value: A) => A)
}

/** The value's type is what `read` gives. */
export const setting = <A>(definition: { readonly read: Merger<A> } & NoInfer<Setting<A>>): Setting<A> => definition
