import * as E from "effect"
import * as context from "../../src/v4/Context.js"
import * as layer from "../../src/v4/Layer.js"
import * as logger from "../../src/v4/Logger.js"

export * as GlobalValue from "../../src/v4/GlobalValue.js"

export const Config = {
  ...E.Config,
  duration: E.Config.Duration,
  integer: E.Config.Int,
  number: E.Config.Number,
  redacted: E.Config.Redacted,
  string: E.Config.String,
  url: E.Config.URL
}

export const ConfigProvider = {
  ...E.ConfigProvider,
  fromJson: E.ConfigProvider.fromUnknown,
  fromMap: (map) => E.ConfigProvider.fromUnknown(Object.fromEntries(map))
}

export const Context = { ...E.Context, ...context }

export const Layer = { ...E.Layer, ...layer, setConfigProvider: E.ConfigProvider.layer }

/** A line of the log as Effect 3 gives it to a logger. */
const entryOf = (entry) => ({
  ...entry,
  logLevel: { _tag: entry.logLevel === "Warn" ? "Warning" : entry.logLevel, label: entry.logLevel.toUpperCase() },
  annotations: Object.entries(entry.fiber.getRef(E.References.CurrentLogAnnotations))
})

export const Logger = {
  ...E.Logger,
  ...logger,
  jsonLogger: E.Logger.formatJson,
  logfmtLogger: E.Logger.formatLogFmt,
  make: (log) => E.Logger.make((entry) => log(entryOf(entry))),
  remove: (old) => logger.replace(old, E.Logger.make(E.Function.constVoid))
}

export const LogLevel = { All: "All", Error: "Error" }

export const Random = {
  ...E.Random,
  fixed: (values) => {
    let turn = 0
    return { nextDoubleUnsafe: () => values[turn++ % values.length], nextIntUnsafe: () => 0 }
  },
  make: (seed) => E.Effect.runSync(E.Random.withSeed(E.Random.Random, seed))
}

export const Tracer = { ...E.Tracer, make: ({ span }) => E.Tracer.make({ span }) }
