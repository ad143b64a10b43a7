import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type ServerEvent, serverEvent } from "../../rules/streams/EventReader.js"
import { oneLine } from "../../rules/data/text.js"
import type { ResponseSchema } from "../../runtime/schema/AnySchema.js"
import { decodeValue } from "../../decoding/decodeBody.js"
import type { CallError } from "../../schemas/errors.js"
import { valueBehind } from "../../schemas/ResponseValue.js"
import { located, redactorOf } from "../failures.js"
import { planCall, readSchema } from "../streaming/calls.js"
import { decodeEach, decodeJson, hasSucceeded } from "../streaming/decode.js"
import { planOf, READERS } from "./plan.js"
import { receive, type Received } from "./Subscription.js"

const withData = ({ event, id }: ServerEvent, data: unknown): ServerEvent<unknown> => serverEvent(event, data, id)

// As for a call's body: JSON, or else the text that the schema may want.
const decodeEvent = (schema: ResponseSchema, { event, response }: Received): Effect.Effect<unknown, CallError> => {
  const asJson = decodeJson(response, event.data, schema)
  if (hasSucceeded(asJson)) return Effect.succeed(withData(event, asJson.value))
  return asJson.pipe(
    Effect.catchAll((error) =>
      Effect.mapError(decodeValue(valueBehind(response), schema, event.data), () =>
        located(response, `in a "${oneLine(redactorOf(response).text(event.event, 200), 60)}" event`, error)
      )
    ),
    Effect.map((data) => withData(event, data))
  )
}

/** `possibleEnd` is data that ends the stream if it comes, and need not come. The option `end` takes its place. */
export const eventsOf = (
  method: string,
  url: string | URL,
  options: unknown,
  possibleEnd?: string
): Stream.Stream<unknown, CallError> =>
  Stream.unwrap(
    planCall(method, url, options, { ...READERS, schema: readSchema }, ({ schema, ...own }, order) => {
      const plan = planOf(own, order)
      const batches = receive({ ...plan, end: plan.end ?? possibleEnd })
      return schema
        ? decodeEach(batches, (received) => decodeEvent(schema, received))
        : Stream.mapConcat(batches, (batch) => batch.map(({ event }) => event))
    })
  )
