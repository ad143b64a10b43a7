import type * as Option from "effect/Option"
import type { Body, BodyPart } from "./Body.js"
import type { Scalar } from "./Options.js"

type PartValue<R> = Scalar | Body<R> | BodyPart<R> | Readonly<Record<string, unknown>>

/** An array becomes one part per item, and an object is sent as JSON. A missing value adds no part. */
export type MultipartValue<R = never> =
  PartValue<R> | ReadonlyArray<PartValue<R> | null | undefined> | Option.Option<PartValue<R>> | null | undefined

/** What the `multipart` option takes. */
export type Multipart<R = never> =
  | FormData
  | Readonly<Record<string, MultipartValue<R>>>
  | ReadonlyArray<readonly [name: string, value: MultipartValue<R>]>
