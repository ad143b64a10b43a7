import type { DescMethod } from "@bufbuild/protobuf"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"

export const streamsReplies = ({ methodKind }: DescMethod): boolean =>
  methodKind === "server_streaming" || methodKind === "bidi_streaming"

export const streamsRequests = ({ methodKind }: DescMethod): boolean =>
  methodKind === "client_streaming" || methodKind === "bidi_streaming"

/** An iterator's values. `Stream.fromAsyncIterable` would also stop the iterator, which is for Connect to do. */
export const valuesOf = <A, E>(next: Effect.Effect<IteratorResult<A>, E>): Stream.Stream<A, E> =>
  Stream.repeatEffectOption(
    Effect.flatMap(Effect.mapError(next, Option.some), (result) =>
      result.done ? Effect.fail(Option.none()) : Effect.succeed(result.value)
    )
  )
