import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { Courier, Http } from "effect-courier"
import { RedisLimiter } from "effect-courier/redis"
import { serveFleet } from "./fleet.js"

let runtime
let isLoading = false
let load
let warnings = []

// For either major of Effect, without the whole of it: four processes load this at once.
const isWarning = (level) => level === "Warn" || level.label === "WARN"
const logger = Logger.make(({ logLevel, message }) => isWarning(logLevel) && warnings.push(String(message)))
const logging = Logger.layer?.([logger]) ?? Logger.replace(Logger.defaultLogger, logger)

const commands = {
  build: async ({ baseUrl, limiter }) => {
    await runtime?.dispose()
    warnings = []
    const client = Layer.provide(Courier.layer({ baseUrl, retry: false }), RedisLimiter.layer(limiter))
    runtime = ManagedRuntime.make(Layer.provideMerge(client, logging))
    await runtime.runPromise(Http.get("/warm", { limits: false }))
  },
  get: ({ path, options }) =>
    runtime.runPromise(
      Effect.match(Http.get(path, options), {
        onSuccess: ({ status }) => status,
        onFailure: (error) => error.reason?._tag ?? error._tag
      })
    ),
  load: () => {
    isLoading = true
    const loop = async () => {
      const outcomes = []
      while (isLoading) outcomes.push(await commands.get({ path: `/load?pid=${process.pid}` }))
      return outcomes
    }
    load = Promise.all([loop(), loop(), loop()])
  },
  warnings: () => warnings,
  rest: async () => {
    isLoading = false
    return (await load).flat().filter((outcome) => outcome !== 200)
  }
}

serveFleet((message) => commands[message.do](message))
