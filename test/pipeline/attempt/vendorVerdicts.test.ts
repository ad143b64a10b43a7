import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { Http } from "effect-courier"
import { SigV4 } from "effect-courier/aws"
import { Reply } from "effect-courier/testing"
import { elapse, mocked, ORIGIN, sentAt } from "../../support/mock.js"

const keys = { accessKeyId: "MADEUPID", secretAccessKey: "made-up-secret" }
const aws = { credentials: SigV4.make({ origin: ORIGIN, region: "eu-west-1", service: "sts", ...keys }) }
const xml = (code) => `<?xml version="1.0"?>\n<Error><Code>${code}</Code></Error>`

for (const [method, status, headers, body, options, attempts] of [
  ["POST", 403, { "retry-after": "1" }, "", {}, 2],
  ["POST", 403, { "x-ratelimit-remaining": "0", "x-ratelimit-reset": "1" }, "", {}, 2],
  ["GET", 403, { "x-ratelimit-remaining": "7", "x-ratelimit-reset": "1" }, "", {}, 1],
  ["GET", 503, { "x-should-retry": "false" }, "", {}, 1],
  ["GET", 429, { "stripe-should-retry": "false" }, "", {}, 1],
  ["GET", 409, { "x-should-retry": "true" }, "", {}, 2],
  ["GET", 200, { "x-should-retry": "true" }, "", {}, 1],
  ["POST", 409, { "stripe-should-retry": "true" }, "", {}, 1],
  ["POST", 500, { "x-should-retry": "true" }, "", {}, 1],
  ["POST", 409, { "stripe-should-retry": "true" }, "", { idempotencyKey: "k" }, 2],
  ["POST", 400, {}, '{"__type":"com.amazonaws.dynamodb#ThrottlingException"}', aws, 2],
  ["POST", 400, { "x-amzn-errortype": "ThrottlingException:http://a.test/" }, "", aws, 2],
  ["POST", 503, {}, xml("SlowDown"), aws, 2],
  ["PUT", 400, {}, xml("RequestTimeout"), aws, 2],
  ["POST", 400, {}, xml("RequestTimeout"), aws, 1],
  ["POST", 400, {}, '{"__type":"ValidationException","message":"Throttling"}', aws, 1],
  ["POST", 400, {}, xml("Throttling"), { ...aws, classify: () => "failed" }, 1],
  ["POST", 400, {}, xml("Throttling"), {}, 1]
]) {
  const given = `${JSON.stringify(headers)} ${JSON.stringify(body)} and [${Object.keys(options)}]`
  it.live(`a ${method} that meets a ${status} with ${given} is sent ${attempts} times`, () =>
    Effect.gen(function* () {
      yield* Effect.either(Http.request(method, "/a", options))
      expect(yield* sentAt).toHaveLength(attempts)
    }).pipe(mocked({ "/a": [Reply.text(body, { status, headers }), Reply.text("ok")] }))
  )
}

it.effect("a failure that must not be repeated is not transient", () =>
  Effect.map(elapse(Effect.flip(Http.get("/a"))), (error) => expect(error.transient).toBe(false)).pipe(
    mocked({ "/a": Reply.status(503, { headers: { "x-should-retry": "false" } }) })
  )
)
