import { Courier } from "../layers/Courier.js"
import { createClientOn } from "../protocols/promise/createClient.js"
import type { CreateClient } from "../protocols/promise/PromiseClient.js"

export type { PromiseClient, PromiseResponse, PromiseStreamedResponse } from "../protocols/promise/PromiseClient.js"

/**
 * A client for code that is not in Effect. It takes the options of `Courier.layer`, and the layers to provide to it.
 * Nothing is built before the first call, so it can be made at module scope.
 *
 * @example
 * ```ts
 * import { MemoryCache } from "effect-courier"
 * import { createClient } from "effect-courier/promise"
 *
 * const api = createClient({ baseUrl: "https://api.example.com" }, MemoryCache.layer())
 * const response = await api.get("/users/{id}", { path: { id: 7 }, signal: AbortSignal.timeout(5000) })
 * console.log(await response.json())
 * await api.close()
 * ```
 */
export const createClient: CreateClient = createClientOn(Courier)
