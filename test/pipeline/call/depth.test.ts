import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { mocked } from "../../support/mock.js"

const echo = { "POST /": ({ text }) => Reply.text(text, { headers: { "content-type": "application/json" } }) }
const isRead = (body) => Effect.isSuccess(Effect.flatMap(Http.post("/", { body }), (response) => response.json))

const TEXTS = ["]", "}", "a]", '"]', 'a"}', "\\", '\\"]', "],", "[", "{{", "", " ", ",", "é]"]

it.effect.each(TEXTS.map((text) => JSON.stringify(text)))("brackets in the string %s do not count as depth", (text) =>
  Effect.gen(function* () {
    for (const [open, close] of [
      [`[${text},`, "]"],
      [`[ ${text} ,`, `,${text}]`],
      [`{${text}:`, "}"],
      [`{"a":${text},"b":`, `,"c":${text}}`]
    ]) {
      const nested = (depth) => open.repeat(depth) + text + close.repeat(depth)
      expect([yield* isRead(nested(1000)), yield* isRead(nested(1001))], open).toEqual([true, false])
      expect(yield* isRead(`[${Array(1500).fill(nested(2)).join()}]`), open).toBe(true)
    }
  }).pipe(mocked(echo))
)
