import { expect } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { Sse } from "effect-courier"
import { Reply } from "effect-courier/testing"
import { connect } from "../../src/layers/redis/connection.js"
import { planOf } from "../../src/protocols/sse/plan.js"
import { mocked } from "../support/mock.js"
import { describeDefaults, inWords } from "./defaults.js"

const sse = (method = "GET") => planOf({}, { method, options: {} })

const twoTypes = Reply.text("data: 1\n\nevent: ping\ndata: 2\n\n", { headers: { "content-type": "text/event-stream" } })

describeDefaults("2-guides/llm.md", {
  events: inWords(
    "all",
    Effect.map(Stream.runCollect(Sse.stream("POST", "/a")), (events) =>
      expect(Array.from(events, ({ event }) => event)).toEqual(["message", "ping"])
    ).pipe(mocked({ "/a": twoTypes }))
  ),
  end: sse().end,
  firstEvent: sse().firstEventMs,
  reconnect: inWords("GET only", () => expect([sse().reconnect, sse("POST").reconnect]).toEqual([true, false])),
  lastEventId: sse().lastEventId,
  maxEventBytes: sse().maxEventBytes,
  mediaTypes: String(sse().mediaTypes)
})

// No command is sent.
const redis = Effect.scoped(connect({ client: { isOpen: true } }, "RedisLimiter"))

describeDefaults("2-guides/production.md", {
  prefix: Effect.map(redis, (connection) => connection.key("kind", "name").split("v1:")[0]),
  commandTimeout: Effect.map(redis, ({ timeoutMs }) => timeoutMs)
})
