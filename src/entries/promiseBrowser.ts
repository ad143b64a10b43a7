// effect-courier/promise under the `browser` condition. Its types are those of promise.ts.
import { Courier } from "../layers/BrowserCourier.js"
import { createClientOn } from "../protocols/promise/createClient.js"
import type { CreateClient } from "../protocols/promise/PromiseClient.js"

export const createClient: CreateClient = createClientOn(Courier)
