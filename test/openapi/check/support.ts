import { Effect } from "effect"
import { Http } from "effect-courier"
import { SpecCheck } from "effect-courier/openapi"
import { Reply } from "effect-courier/testing"
import { mocked } from "../../support/mock.js"

export const specOf = (paths: object, more: object = {}) => ({
  document: { openapi: "3.0.3", paths, ...more } as never,
  placeOf: String
})

export const json = (schema: object) => ({ content: { "application/json": { schema } } })
export const model = (name: string) => ({ $ref: `#/components/schemas/${name}` })

/** What the check says of one call. */
export const violationsOf = (
  spec: ReturnType<typeof specOf>,
  call: string,
  options: object = {},
  reply = Reply.status(204)
) =>
  Effect.gen(function* () {
    const messages: Array<string> = []
    const middleware = SpecCheck.middleware(spec, {
      mode: "warn",
      onViolation: ({ message }) => void messages.push(message)
    })
    const [method, url] = call.split(" ")
    yield* Http.request(method, url, { ...options, ok: "any" }).pipe(
      mocked({ "/{+path}": reply }, { middleware, retry: false })
    )
    return messages
  })
