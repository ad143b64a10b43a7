import { Effect, Layer, Logger, ManagedRuntime } from "effect"
import { Courier, Http } from "effect-courier"
import { RedisLimiter } from "effect-courier/redis"
import { serveFleet } from "./fleet.js"

let runtime
let isLoading = false
let load
let warnings = []

const logger = Logger.make(({ logLevel, message }) => logLevel.label === "WARN" && warnings.push(String(message)))

const commands = {
  build: async ({ baseUrl, limiter }) => {
    await runtime?.dispose()
    warnings = []
    const client = Layer.provide(Courier.layer({ baseUrl, retry: false }), RedisLimiter.layer(limiter))
    runtime = ManagedRuntime.make(Layer.provideMerge(client, Logger.replace(Logger.defaultLogger, logger)))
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
