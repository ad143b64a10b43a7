import { bytesToHex, type CHash } from "@noble/hashes/utils"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { InputError, kindOf } from "../../rules/InputError.js"
import type { RequestBody } from "../../schemas/Body.js"
import { attempt } from "../common/attempt.js"

/** Reads a body ahead of its sending, for a signature that covers it. `signer` is named in the error. */
export const scanBody = (
  body: RequestBody,
  signer: string,
  onChunk: (chunk: Uint8Array) => unknown
): Effect.Effect<void, unknown> => {
  const take = (chunk: unknown): Effect.Effect<unknown, unknown> =>
    attempt(() => {
      if (chunk instanceof Uint8Array) return onChunk(chunk)
      throw new InputError(`the body's Stream emitted ${kindOf(chunk)}, not a Uint8Array`)
    })
  if (body._tag === "Empty") return Effect.void
  if (body._tag === "Bytes") return Effect.asVoid(take(body.bytes))
  if (body.replayable) return Effect.flatMap(attempt(body.open), Stream.runForEach(take))
  const problem = `${signer} signs the body, and a Stream can be read only once; pass a function that makes it`
  return Effect.fail(new InputError(problem))
}

/** In hex, in constant memory. */
export const hashBody = (body: RequestBody, signer: string, hash: CHash): Effect.Effect<string, unknown> =>
  Effect.suspend(() => {
    const state = hash.create()
    return Effect.map(
      scanBody(body, signer, (chunk) => state.update(chunk)),
      () => bytesToHex(state.digest())
    )
  })
