import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Stream from "effect/Stream"
import type { ClientLayers } from "../../layers/client/clientLayers.js"
import { readClientSettings } from "../../options/clientSettings.js"
import * as read from "../../options/read.js"
import { InputError, kindOf } from "../../rules/InputError.js"
import type { Client } from "../../schemas/Client.js"
import type { HttpResponse } from "../../schemas/HttpResponse.js"
import { Http } from "../../services/Http.js"
import { LazyClient } from "./LazyClient.js"
import type { CreateClient, PromiseClient } from "./PromiseClient.js"
import { bufferedResponse, streamedResponse } from "./responses.js"
import { type Run, StreamIterator } from "./StreamIterator.js"
import { signalIn } from "./toPromise.js"

type Methods = Omit<PromiseClient, "close">

/** The client checks the rest. */
const withoutSignal = (options: unknown): never =>
  (read.isRecord(options) && "signal" in options
    ? Object.fromEntries(Object.entries(options).filter(([name]) => name !== "signal"))
    : options) as never

const methodsOf = (lazy: LazyClient, derive: (root: Client) => Client): Methods => {
  const derived = new WeakMap<Client, Client>()
  const run: Run<Http> = (effect, signal) =>
    lazy.run((root) => {
      // Derived once, as middleware may keep state from call to call.
      const http = derived.get(root) ?? derive(root)
      derived.set(root, http)
      return Effect.provideService(effect, Http, http)
    }, signal)

  const request = async (method: string, url: string, options?: unknown): Promise<unknown> => {
    const wantsValue = read.isRecord(options) && options.schema !== undefined && options.response !== true
    const result: unknown = await run(Http.request(method, url, withoutSignal(options)), signalIn(options))
    return wantsValue ? result : bufferedResponse(result as HttpResponse)
  }
  const verb = (method: string) => (url: string, options?: unknown) => request(method, url, options)

  const untyped: Record<keyof Methods, unknown> = {
    get: verb("GET"),
    head: verb("HEAD"),
    post: verb("POST"),
    put: verb("PUT"),
    patch: verb("PATCH"),
    delete: verb("DELETE"),
    options: verb("OPTIONS"),
    request,
    stream: async (method: string, url: string, options?: unknown) =>
      streamedResponse(run, Http.stream(method, url, withoutSignal(options)), signalIn(options)),
    run: async (effect: Effect.Effect<unknown, unknown, Http>, options?: unknown) => run(effect, signalIn(options)),
    iterate: (stream: Stream.Stream<unknown, unknown, Http>, options?: unknown) => ({
      [Symbol.asyncIterator]: () => new StreamIterator(run, stream, signalIn(options))
    }),
    with: (options: Parameters<Methods["with"]>[0]) => methodsOf(lazy, (root) => derive(root).with(options) as Client),
    cache: {
      delete: async (url: string, options?: unknown) =>
        run(Http.cache.delete(url, withoutSignal(options)), signalIn(options)),
      clear: () => run(Http.cache.clear, undefined)
    },
    state: () => run(Http.state, undefined),
    reset: () => run(Http.reset, undefined),
    charge: (limit: Parameters<Methods["charge"]>[0]) => run(Http.charge(limit), undefined)
  }
  return untyped as Methods
}

export const createClientOn =
  (courier: ClientLayers): CreateClient =>
  (options = {}, ...layers) => {
    const stray = layers.findIndex((each) => !Layer.isLayer(each))
    if (stray >= 0) throw new InputError(`createClient takes Layers after its options, not ${kindOf(layers[stray])}`)
    const { shutdownGraceMs } = readClientSettings(read.record(options, "options"))
    const own: Layer.Layer<Http, unknown> = courier.layer(options)
    const layer = layers.reduce<typeof own>((inner, outer) => Layer.provideMerge(inner, outer), own)
    const lazy = new LazyClient(layer, courier.layer({ baseUrl: options.baseUrl }), shutdownGraceMs)
    return { ...methodsOf(lazy, (root) => root), close: () => lazy.close() }
  }
