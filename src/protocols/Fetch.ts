import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Runtime from "effect/Runtime"
import type { Client } from "../schemas/Client.js"
import type { ResponseHead } from "../schemas/HttpResponse.js"
import type { Options as SharedOptions } from "../schemas/Options.js"
import * as read from "../options/read.js"
import { transportSignals } from "../internal/globalFetch.js"
import { isRedirectStatus } from "../rules/http/redirect.js"
import { derive, settingsOf } from "./bridges/derive.js"
import { abortReason, fetchError, throwIfAborted } from "./bridges/fetchErrors.js"
import { callFor, cancelUnread, type FetchInput, requestIn, urlOf } from "./bridges/fetchRequest.js"
import { toResponse } from "./bridges/fetchResponse.js"
import { type Held, HeldBody, hold } from "./bridges/HeldBody.js"
import { type AnyClient, type ClientContext, clientOf, type ClientOption } from "./client.js"
import { failureIn, redactorOf } from "./failures.js"
import { runtimeForBridge } from "../internal/withoutCall.js"

/** The standard `fetch`. */
export type Fetch = (input: string | URL | Request, init?: RequestInit) => Promise<Response>

/** Every response is a stream, and streams are neither deduplicated nor hedged. */
export type Options<C extends AnyClient | undefined = undefined> = Omit<SharedOptions, "ok" | "dedupe" | "hedge"> &
  ClientOption<C>

const LOCAL_URL = /^(?:data|blob):/i

const MAX_REDIRECTS = 20

/** The client takes such a status for a redirect only with a `Location`. `redirect: "error"` refuses it without too. */
const refuseRedirect = (head: ResponseHead): void => {
  if (!isRedirectStatus(head.status)) return
  const description = `the ${String(head.status)} redirect was not followed: "redirect" is "error"`
  const chain = [redactorOf(head).url(head.url)]
  throw fetchError("fetch failed", failureIn(head, { _tag: "Redirect", chain, description }))
}

/** Holds the `Request`, if there is one, as its signal follows the caller's only while it lives. */
const cancelOnAbort = (body: HeldBody, source: { readonly signal: AbortSignal }, upload: unknown): void => {
  const abort = (): void => {
    cancelUnread(upload, source.signal)
    body.cancel(abortReason(source.signal))
  }
  source.signal.addEventListener("abort", abort)
  body.onEnd(() => source.signal.removeEventListener("abort", abort))
}

/** Its callbacks outlive the head, so they are kept apart from the `Response`, which must stay collectable. */
const start = (runtime: Runtime.Runtime<never>, call: Effect.Effect<Held, unknown>): Promise<Held> =>
  new Promise((resolve, reject) => {
    Runtime.runFork(runtime, call).addObserver((exit) => {
      if (exit._tag === "Success") resolve(exit.value)
      else reject(fetchError("fetch failed", Cause.squash(exit.cause)))
    })
  })

const fetchOn =
  (http: Client, runtime: Runtime.Runtime<never>, underlying: Fetch): Fetch =>
  async (input: FetchInput, init?: RequestInit | null) => {
    const request = requestIn(input)
    const url = urlOf(input)
    if (LOCAL_URL.test(url) || (init?.signal && transportSignals.has(init.signal))) return underlying(input, init ?? {})

    const source = init?.signal === undefined ? request : init.signal ? { signal: init.signal } : undefined
    const signal = source?.signal
    const upload = init?.body ?? request?.body
    if (signal?.aborted) cancelUnread(upload, signal)
    throwIfAborted(signal)

    const body = new HeldBody()
    if (source) cancelOnAbort(body, source, upload instanceof ReadableStream && upload)
    try {
      const { method, options, redirect } = await callFor(request, init ?? {}, signal)
      throwIfAborted(signal)
      const held = await start(runtime, hold(http.stream(method, url, options), body))
      throwIfAborted(signal)
      if (redirect === "error") refuseRedirect(held.head)
      return toResponse(method, held, signal)
    } catch (thrown) {
      body.cancel()
      throwIfAborted(signal)
      throw thrown
    }
  }

/**
 * A standard `fetch` that sends through the client, for SDKs that accept one. It works while that client is open. SDKs
 * retry and time out by themselves, so there is no retry unless `retry` is given here, and no default total limit. A
 * `total` that is set ends at the headers. It follows 20 redirects unless `redirects` gives a number. A user and
 * password in the URL are sent as Basic credentials. A 401, or a status that may be retried, is returned only once its
 * body has ended.
 */
export const make = <C extends AnyClient | undefined = undefined>(
  options: Options<C> = {}
): Effect.Effect<Fetch, never, ClientContext<C>> =>
  Effect.gen(function* () {
    const { client: given, ...rest } = read.record(options, "options") as typeof options
    const client = yield* clientOf(given)
    const { timeout, redirects } = settingsOf(client)
    const asFetch: Client = client.with({
      timeout: timeout.isTotalSet ? undefined : Infinity,
      redirects: redirects.isMaxSet ? undefined : MAX_REDIRECTS
    })
    const { http } = yield* derive(redirects.isOn ? asFetch : asFetch.with({ redirects: false }), {
      ...rest,
      retry: rest.retry ?? false
    })
    // A layer is built uninterruptibly, which its calls must not inherit.
    const runtime = yield* Effect.interruptible(runtimeForBridge)
    return fetchOn(http, runtime, globalThis.fetch.bind(globalThis))
  })
