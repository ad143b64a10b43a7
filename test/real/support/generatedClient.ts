import { Effect, Layer } from "effect"
import { Courier } from "effect-courier"
import { loadSpec } from "effect-courier/openapi"
import { generate, moduleFolder } from "../../support/generated.js"

/** Gives a function that generates a client from a spec, and loads its service. */
export const serviceLoader = () => {
  const { load } = moduleFolder()
  return async (source: string) =>
    (await load(generate(await Effect.runPromise(loadSpec(source)), { name: "Remote" }).code)).Remote
}

export const using = (Remote, baseUrl: string, credentials: Layer.Layer<never>) =>
  Effect.provide(Remote.layer().pipe(Layer.provide(Courier.layer({ baseUrl })), Layer.provide(credentials)))
