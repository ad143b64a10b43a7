import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import type * as Scope from "effect/Scope"
import type { ResponseSchema } from "../../runtime/schema/AnySchema.js"
import type { DecodedResponse, HttpResponse, StreamedResponse } from "../../schemas/HttpResponse.js"
import { StreamedHead, valueBehind } from "../../schemas/ResponseValue.js"
import type { Http } from "../../services/Http.js"
import type { PromiseResponse, PromiseStreamedResponse } from "./PromiseClient.js"
import { type Run, StreamIterator } from "./StreamIterator.js"
import { toPromise } from "./toPromise.js"

/** A response needs nothing of its client, and so can be read after `close`. */
const settle = <A>(effect: Effect.Effect<A, unknown>): Promise<A> => toPromise(Effect.runFork(effect))

export const bufferedResponse = (response: HttpResponse | DecodedResponse<unknown>): PromiseResponse => {
  const { bytes, truncated, trailers } = response
  return Object.assign(new StreamedHead(valueBehind(response)), "value" in response && { value: response.value }, {
    bytes,
    truncated,
    trailers,
    text: () => settle(response.text),
    json: () => settle(response.json),
    decode: (schema: ResponseSchema) => settle(response.decode(schema) as Effect.Effect<never, unknown>)
  })
}

export const streamedResponse = async (
  run: Run<Http>,
  call: Effect.Effect<StreamedResponse, unknown, Http | Scope.Scope>,
  signal: AbortSignal | undefined
): Promise<PromiseStreamedResponse> => {
  // The head and then the chunks, so that one fiber holds the call's scope from start to end.
  const whole = Stream.unwrapScoped(Effect.map(call, (head) => Stream.concat(Stream.succeed(head), head.body)))
  const parts = new StreamIterator(run, whole, signal)
  const response = (await parts.next()).value as StreamedResponse
  const { write } = response
  let wasRead = false
  const chunks = (): AsyncIterator<Uint8Array> => {
    if (wasRead) throw new TypeError("the body of a stream can be read only once")
    wasRead = true
    return parts as AsyncIterator<Uint8Array>
  }
  return Object.assign(new StreamedHead(valueBehind(response)), {
    body: { [Symbol.asyncIterator]: chunks },
    cancel: () => parts.cancel(),
    trailers: () => settle(response.trailers),
    write: write && ((bytes: Uint8Array) => settle(write(bytes)))
  })
}
