import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { command } from "./frame/command.js"
import { Failure, usageError } from "./frame/exit.js"
import * as Flag from "./frame/flag.js"
import { stdout } from "./frame/output.js"

export const request = command({
  name: "courier",
  usage: "URL",
  summary: "Send an HTTP request",
  flags: { maxTime: Flag.value("TIME", Flag.timeLimit, "Give up after this long", "m") },
  examples: ["courier https://example.com"],
  run: (flags, [url]) =>
    Effect.gen(function* () {
      if (url === undefined) return yield* usageError("no URL given; see courier --help")
      const { Http, HttpLive } = yield* Effect.promise(() => import("../index.js"))
      return yield* Http.stream("GET", url, { timeout: flags.maxTime }).pipe(
        Effect.flatMap(({ body }) => Stream.runForEach(body, stdout.write)),
        Effect.mapError(({ message }) => new Failure({ exit: "network", message })),
        Effect.provide(HttpLive)
      )
    })
})
