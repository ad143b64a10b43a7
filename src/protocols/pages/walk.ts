import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Stream from "effect/Stream"
import { exactUrl } from "../../rules/url/ExactUrl.js"
import { InputError, kindOf, messageOf } from "../../rules/InputError.js"
import { LoopCheck } from "../../rules/collections/LoopCheck.js"
import { ServerLink } from "../../rules/url/ServerLink.js"
import { oneLine } from "../../rules/data/text.js"
import type { CallOptions } from "../../schemas/Client.js"
import type { CallError, HttpError } from "../../schemas/errors.js"
import type { DecodedResponse } from "../../schemas/HttpResponse.js"
import * as read from "../../options/read.js"
import { entriesOf } from "../../options/values.js"
import { isStruct } from "../../rules/data/records.js"
import { redactorOf, undecodable } from "../failures.js"
import { checking, isIterable, NO_BODY, type Order, planCall, readSchema, type Unchecked } from "../streaming/calls.js"
import { type Cursor, type Paging, readPaging, readStart } from "./paging.js"

type Response = DecodedResponse<unknown>

interface Step {
  readonly response: Response
  readonly next: Cursor | undefined
  readonly items: ReadonlyArray<unknown>
}

interface WalkSettings {
  readonly method: string
  readonly from: Cursor | undefined
  readonly paging: Paging
  readonly itemsOf: (page: unknown) => unknown
  readonly query: ReadonlyArray<readonly [string, unknown]>
  readonly call: Unchecked
}

const readPlan = (options: Unchecked): WalkSettings => {
  const { method = "GET", from, next, items, ...call } = options
  readSchema(call.schema, "schema")
  if (typeof call.idempotencyKey === "string") {
    throw new InputError(`option "idempotencyKey" cannot be a string here: a shared key would make all pages one`)
  }
  return {
    method: read.text(method, "method"),
    from: from === undefined ? undefined : readStart(from, "from"),
    paging: readPaging(next),
    itemsOf: items === undefined ? (page) => page : read.callback<WalkSettings["itemsOf"]>()(items, "items"),
    query: call.query === undefined ? [] : entriesOf(call.query, "query"),
    call: { ...call, response: true }
  }
}

const callFor = (
  url: string | URL,
  plan: WalkSettings,
  at: Cursor | undefined
): readonly [string, string | URL, Unchecked] => {
  const { method, call, query } = plan
  if (at === undefined) return [method, url, { ...call, query }]
  if ("url" in at) return ["GET", new ServerLink(at.url, url), { ...call, ...NO_BODY, query }]
  if ("query" in at) {
    const kept = query.filter(([name]) => !Object.hasOwn(at.query, name))
    return [method, url, { ...call, query: [...kept, ...Object.entries(at.query)] }]
  }
  const { json = {} } = call
  if (!isStruct(json) || Object.getPrototypeOf(json) !== Object.prototype) {
    throw new InputError(`option "json" must be a plain object, to hold the page's parameter`)
  }
  return [method, url, { ...call, query, json: { ...json, ...at.json } }]
}

const listOf = (items: unknown): ReadonlyArray<unknown> => {
  if (isIterable(items)) return [...items]
  throw new InputError(`the page's items are ${kindOf(items)}, not a list; option "items" says where they are`)
}

const badPage = (response: Response, message: string, thrown?: unknown): HttpError =>
  undecodable(response, oneLine(redactorOf(response).text(message, 600), 300), "", thrown)

const isSame = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && a.every((byte, at) => byte === b[at])

const walkFrom = (order: Order, needsItems: boolean): Stream.Stream<Step, CallError> => {
  const plan = readPlan(order.options)
  const loops = new LoopCheck()
  type Fetch = Effect.Effect<Option.Option<readonly [Step, Fetch]>, CallError>

  const examine = (response: Response, json: unknown, before: Uint8Array | undefined): readonly [Step, Fetch] => {
    const asked = exactUrl(response.redirects[0]?.url ?? response.url)
    let listed: ReadonlyArray<unknown> | undefined
    const items = (): ReadonlyArray<unknown> => (listed ??= listOf(plan.itemsOf(response.value)))
    const next = plan.paging.next({ response, asked, json, items })
    if (plan.paging.isCounted && before && isSame(before, response.bytes)) {
      throw new InputError("the page is the same as the one before, so the server seems to ignore the page's parameter")
    }
    if (before === undefined) loops.isRepeat(JSON.stringify({ url: asked.href }))
    const step = { response, next, items: needsItems ? items() : [] }
    if (next === undefined) return [step, Effect.succeedNone]
    if (!loops.isRepeat(JSON.stringify(next))) return [step, fetch(next, response.bytes)]
    // The page itself is good, so it is given before the failure.
    return [step, Effect.fail(badPage(response, "the pages form a loop: the next one has been read before"))]
  }

  const fetch = (at: Cursor | undefined, before?: Uint8Array): Fetch =>
    Effect.gen(function* () {
      const [method, target, options] = yield* checking({ ...order, method: plan.method }, () =>
        callFor(order.url, plan, at)
      )
      const response = (yield* order.client.request(method, target, options as CallOptions)) as Response
      const examined = yield* Effect.try({
        try: () => examine(response, options.json, before),
        catch: (thrown) => badPage(response, messageOf(thrown), thrown)
      })
      return Option.some(examined)
    })

  if (plan.from) loops.isRepeat(JSON.stringify(plan.from))
  return Stream.unfoldEffect(fetch(plan.from), (pending) => pending)
}

/** Each page is asked for only when the one before it has been consumed. */
export const walk = (url: string | URL, options: unknown, needsItems: boolean): Stream.Stream<Step, CallError> =>
  Stream.unwrap(planCall("GET", url, options, {}, (_, order) => walkFrom(order, needsItems)))
