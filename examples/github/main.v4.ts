import { ConfigProvider, Console, Effect, Tracer } from "effect"
import { GitHub } from "./GitHub.js"
import { STAND_IN_TOKEN, standIn } from "./standIn.js"

const login = process.argv[2] ?? "example"

const program = Effect.gen(function* () {
  const github = yield* GitHub
  const user = yield* github.user(login)
  yield* Console.log(`${user.name ?? user.login} joined in ${user.createdAt.getUTCFullYear()}`)
  for (const { fullName, stars } of yield* github.repositories(login))
    yield* Console.log(`  ${fullName}: ${stars} stars`)

  yield* github
    .user("no--such--user")
    .pipe(Effect.catchTag("NotFound", ({ message }) => Console.log(`A typed error, NotFound: ${message}`)))
})

/** Prints the tree of spans. A service would export them, with `effect/observability`. */
const printingSpans = <A, E, R>(effect: Effect.Effect<A, E, R>) =>
  Effect.flatMap(Effect.tracer, (tracer) => {
    const spans: Array<Tracer.Span> = []
    const keeping = Tracer.make({
      span(options) {
        const span = tracer.span(options)
        spans.push(span)
        return span
      }
    })
    const indent = (span: Tracer.AnySpan): string =>
      span._tag === "Span" && span.parent._tag === "Some" ? `  ${indent(span.parent.value)}` : "  "
    const line = (span: Tracer.Span) => `${indent(span)}${span.name} ${span.attributes.get("url.full") ?? ""}`.trimEnd()
    return Effect.tap(Effect.withTracer(effect, keeping), () => Console.log(["Spans:", ...spans.map(line)].join("\n")))
  })

// A real token in the environment is not for the stand-in.
const config = Effect.gen(function* () {
  if (process.env.GITHUB_API_URL !== undefined) return ConfigProvider.fromEnv()
  // It runs on this machine, out of reach of any HTTP_PROXY.
  process.env.no_proxy = "127.0.0.1"
  const local = ConfigProvider.fromUnknown({ GITHUB_API_URL: yield* standIn, GITHUB_TOKEN: STAND_IN_TOKEN })
  return ConfigProvider.orElse(local, ConfigProvider.fromEnv())
})

await Effect.flatMap(config, (provider) =>
  program.pipe(printingSpans, Effect.provide(GitHub.Default), Effect.provide(ConfigProvider.layer(provider)))
).pipe(
  Effect.scoped,
  Effect.catch((error) => {
    process.exitCode = 1
    return Console.error(`${error._tag}: ${error.message}`)
  }),
  Effect.runPromise
)
