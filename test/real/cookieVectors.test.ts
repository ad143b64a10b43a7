import { expect, it } from "@effect/vitest"
import { Effect, TestClock } from "effect"
import { Http, MemoryCookieJar } from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { mocked } from "../support/mock.js"
import { describeVectors } from "./support/vectors.js"

interface Case {
  test: string
  received: Array<string>
  sent: Array<{ name: string; value: string }>
  "sent-to"?: string
}

/** A header holds bytes, one to a character. */
const onTheWire = (text: string) => Buffer.from(text).toString("latin1")

describeVectors("cookies", (readJson) => {
  for (const { test, received, sent, "sent-to": sentTo } of readJson<Array<Case>>("parser.json")) {
    if (test.startsWith("DISABLED_")) continue
    const from = `http://home.example.org/cookie-parser?${test}`
    const to = new URL(sentTo ?? `/cookie-parser-result?${test}`, from)
    const routes = {
      "GET /cookie-parser": Reply.status(200, { headers: { "set-cookie": received.map(onTheWire) } }),
      "GET /{+rest}": Reply.status(200)
    }
    it.effect(test, () =>
      Effect.gen(function* () {
        yield* TestClock.setTime(Date.UTC(2020, 0))
        yield* Http.get(from)
        yield* Http.get(to.href)
        const expected = sent.map(({ name, value }) => onTheWire(`${name}=${value}`)).join("; ")
        expect((yield* MockTransport.requests)[1].headers.cookie ?? "").toBe(expected)
      }).pipe(mocked(routes, {}, MemoryCookieJar.layer()))
    )
  }
})
