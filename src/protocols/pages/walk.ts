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
import { redactorOf, refusal, undecodable } from "../failures.js"
import { checking, isIterable, NO_BODY, planCall, readSchema, type Unchecked } from "../streaming/calls.js"
import { AT_PAGE, type AtPage, type Cursor, withJsonCursor } from "./cursor.js"
import { type Paging, readPaging, readStart } from "./paging.js"

type Response = DecodedResponse<unknown>

interface Step {
  readonly response: Response
  readonly next: Cursor | undefined
  readonly items: ReadonlyArray<unknown>
}

/** How one page leads to the next. */
interface Route {
  readonly from: Cursor | undefined
  readonly paging: Paging
  readonly itemsOf: (page: unknown) => unknown
}

interface Call {
  readonly method: string
  readonly query: ReadonlyArray<readonly [string, unknown]>
  readonly call: Unchecked
}

/** Gives a page, and the JSON body that asked for it. */
type Ask = (at: Cursor | undefined) => Effect.Effect<readonly [Response, json: unknown], CallError>

const readRoute = ({ from, next, items, ...call }: Unchecked): readonly [Route, call: Unchecked] => {
  if (typeof call.idempotencyKey === "string") {
    throw new InputError(
      `option "idempotencyKey" cannot be a string here: a shared key would make all pages look like one`
    )
  }
  const route: Route = {
    from: from === undefined ? undefined : readStart(from, "from"),
    paging: readPaging(next),
    itemsOf: items === undefined ? (page) => page : read.callback<Route["itemsOf"]>()(items, "items")
  }
  return [route, { ...call, response: true }]
}

const readCall = ({ method = "GET", ...call }: Unchecked): Call => ({
  method: read.text(method, "method"),
  query: call.query === undefined ? [] : entriesOf(call.query, "query"),
  call
})

const callFor = (url: string | URL, plan: Call, at: Cursor | undefined): readonly [string, string | URL, Unchecked] => {
  const { method, call, query } = plan
  if (at === undefined) return [method, url, { ...call, query }]
  if ("url" in at) return ["GET", new ServerLink(at.url, url), { ...call, ...NO_BODY, query }]
  if ("query" in at) {
    const kept = query.filter(([name]) => !Object.hasOwn(at.query, name))
    return [method, url, { ...call, query: [...kept, ...Object.entries(at.query)] }]
  }
  return [method, url, { ...call, query, json: withJsonCursor(call.json, at) }]
}

const listOf = (items: unknown): ReadonlyArray<unknown> => {
  if (isIterable(items)) return [...items]
  throw new InputError(`the page's items are ${kindOf(items)}, not a list; option "items" says where they are`)
}

const badPage = (response: Response, message: string, thrown?: unknown): HttpError =>
  undecodable(response, oneLine(redactorOf(response).text(message, 600), 300), "", thrown)

const isSame = (a: Uint8Array, b: Uint8Array): boolean => a.length === b.length && a.every((byte, at) => byte === b[at])

const walkFrom = (plan: Route, ask: Ask, needsItems: boolean): Stream.Stream<Step, CallError> => {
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
    Effect.flatMap(ask(at), ([response, json]) =>
      Effect.try({
        try: () => Option.some(examine(response, json, before)),
        catch: (thrown) => badPage(response, messageOf(thrown), thrown)
      })
    )

  if (plan.from) loops.isRepeat(JSON.stringify(plan.from))
  return Stream.unfoldEffect(fetch(plan.from), (pending) => pending)
}

/** Each page is asked for only when the one before it has been consumed. */
export const walk = (url: string | URL, options: unknown, needsItems: boolean): Stream.Stream<Step, CallError> =>
  Stream.unwrap(
    planCall("GET", url, options, {}, (_, order) => {
      readSchema(order.options.schema, "schema")
      const [route, rest] = readRoute(order.options)
      const plan = readCall(rest)
      const ask: Ask = (at) =>
        Effect.gen(function* () {
          const [method, target, call] = yield* checking({ ...order, method: plan.method }, () =>
            callFor(order.url, plan, at)
          )
          return [(yield* order.client.request(method, target, call as CallOptions)) as Response, call.json] as const
        })
      return walkFrom(route, ask, needsItems)
    })
  )

/** The same for a method of a generated service, which builds each page's call itself. */
export const walkMethod = (
  method: unknown,
  args: unknown,
  options: unknown,
  needsItems: boolean
): Stream.Stream<Step, CallError> => {
  const start = (): Stream.Stream<Step, CallError> => {
    if (typeof method !== "function") throw new InputError(`the method is ${kindOf(method)}, not a function`)
    const call = method as (args: unknown, options: AtPage) => Effect.Effect<Response, CallError>
    const [route, rest] = readRoute(read.record(options ?? {}, "options"))
    const json = read.isRecord(args) ? args.json : undefined
    const ask: Ask = (at) =>
      Effect.map(call(args, { ...rest, [AT_PAGE]: at }), (response) => [response, at && "json" in at ? at.json : json])
    return walkFrom(route, ask, needsItems)
  }
  return Stream.unwrap(Effect.try({ try: start, catch: (thrown) => refusal("GET", "pages", messageOf(thrown)) }))
}
