// The defaults on the reference pages for credentials, connections, security, streams, protocols and formats.
import { createHmac } from "node:crypto"
import { syncBuiltinESMExports } from "node:module"
import tls from "node:tls"
import { expect, vi } from "@effect/vitest"
import { Duration, Effect, Fiber, Redacted, Stream, TestClock, TestContext } from "effect"
import { HmacAuth, Http, HttpLive, JsonArray, LongPoll, Ndjson, Poll } from "effect-courier"
import { SigV4 } from "effect-courier/aws"
import { Html } from "effect-courier/html"
import { MockTransport, Reply } from "effect-courier/testing"
import { refreshSettings } from "../../src/layers/CredentialProvider/tokens/tokenOptions.js"
import { readTransportSettings } from "../../src/layers/Transport/options/transportOptions.js"
import { TlsContext } from "../../src/net/connect/TlsContext.js"
import { readSettings as readGrpc } from "../../src/protocols/grpc/options.js"
import { readSettings as readWebSocket } from "../../src/protocols/websocket/options.js"
import { describeDefaults } from "./defaults.js"

const origin = "https://api.test"
const url = `${origin}/a`

/** Runs on a `TestClock`, against a server that gives these replies in turn. */
const against = (replies, effect) =>
  effect.pipe(Effect.provide([HttpLive, MockTransport.layer({ "/a": replies }), TestContext.TestContext]))

/** The outcome of an effect, once two hours have passed. */
const later = (effect) =>
  Effect.gen(function* () {
    const fiber = yield* Effect.fork(effect)
    yield* TestClock.adjust("2 hours")
    return yield* Fiber.join(fiber)
  })

const signedPost = (options = {}) =>
  against(
    Reply.text("ok"),
    Effect.gen(function* () {
      const credentials = HmacAuth.make({ origin, secret: "c0ffee00", ...options })
      yield* Http.post(url, { body: "the body", credentials })
      return (yield* MockTransport.requests)[0].headers
    })
  )

const headerLike = (pattern: RegExp) =>
  Effect.map(signedPost(), (headers) => Object.keys(headers).find((name) => pattern.test(headers[name])))

/** The one value of an option with which a request is signed as it is without that option. */
const hmacDefault = (name: string, values: ReadonlyArray<unknown>) =>
  Effect.gen(function* () {
    const usual = JSON.stringify(yield* signedPost())
    const signed = yield* Effect.forEach(values, (value) => signedPost({ [name]: value }))
    const same = values.filter((_, index) => JSON.stringify(signed[index]) === usual)
    expect(same).toHaveLength(1)
    return same[0]
  })

const presigned = (options = {}) =>
  SigV4.presign(url, {
    region: "eu-west-1",
    service: "s3",
    accessKeyId: "id",
    secretAccessKey: "key",
    ...options
  }).pipe(
    Effect.map((link) => new URL(Redacted.value(link))),
    Effect.provide(TestContext.TestContext)
  )

const NOW = "1970-01-01T00:00:00Z"

describeDefaults("3-reference/credentials.md", {
  refreshBefore: refreshSettings({}).refreshBeforeMs,
  method: Effect.gen(function* () {
    const usual = (yield* presigned()).href
    for (const method of ["PUT", "HEAD", "GET"]) if ((yield* presigned({ method })).href === usual) return method
  }),
  expiresIn: Effect.map(presigned(), (link) => Number(link.searchParams.get("X-Amz-Expires")) * 1000),
  signatureHeader: headerLike(
    new RegExp(createHmac("sha256", "c0ffee00").update(`POST\n${url}\n${NOW}`).digest("hex"))
  ),
  timestampHeader: headerLike(new RegExp(NOW)),
  includeBody: hmacDefault("includeBody", [true, false]),
  algorithm: hmacDefault("algorithm", ["sha1", "sha256", "sha384", "sha512"]),
  encoding: hmacDefault("encoding", ["base64", "hex"]),
  secretEncoding: hmacDefault("secretEncoding", ["base64", "hex", "utf8"])
})

const transport = readTransportSettings({ http2: true })

const minVersion = () => {
  const create = vi.spyOn(tls, "createSecureContext")
  syncBuiltinESMExports()
  try {
    expect(new TlsContext(transport.tls.general).secure).toBeDefined()
    return create.mock.calls[0][0].minVersion
  } finally {
    create.mockRestore()
    syncBuiltinESMExports()
  }
}

describeDefaults("3-reference/connections.md", {
  perOrigin: transport.pool.perOrigin,
  total: transport.pool.total,
  idleTimeout: transport.pool.idleTimeout,
  maxAge: transport.pool.maxAge,
  keepAlive: transport.pool.keepAlive,
  tcpKeepAlive: transport.pool.tcpKeepAlive,
  continueTimeout: transport.pool.continueTimeout,
  pingInterval: transport.http2.pingInterval,
  pingTimeout: transport.http2.pingTimeout,
  onPush: transport.http2.enablePush,
  minVersion,
  insecure: transport.tls.general.insecure,
  legacyRenegotiation: transport.tls.general.legacyRenegotiation,
  reloadInterval: transport.tls.reloadInterval,
  ttl: transport.dns.ttl,
  stagger: transport.dns.stagger
})

describeDefaults("3-reference/security.md", { addresses: readTransportSettings({ allow: {} }).allow.addresses })

/** The limit that stops an effect, when the server sends one string of 17 MiB. */
const sizeLimit = (effect) => () =>
  against(Reply.json(["x".repeat(17 * 2 ** 20)]), Effect.flip(effect)).pipe(Effect.map(({ reason }) => reason.limit))

const timeLimit = (replies, effect) =>
  against(replies, later(Effect.flip(effect))).pipe(Effect.map(({ limit }) => Duration.toMillis(limit)))

const succeeds = (replies, effect) =>
  against(replies, later(Effect.match(effect, { onFailure: () => false, onSuccess: () => true })))

const version = (etag: string) => Reply.text(etag, { headers: { etag: `"${etag}"` } })
const twoVersions = Stream.runDrain(Stream.take(LongPoll.stream(url, { retry: false }), 2))

describeDefaults("3-reference/streams.md", {
  maxLineBytes: sizeLimit(Stream.runDrain(Ndjson.stream("GET", url))),
  maxItemBytes: sizeLimit(Stream.runDrain(JsonArray.stream("GET", url))),
  deadline: timeLimit(Reply.status(202, { headers: { "retry-after": "1000" } }), Poll.until(url)),
  "Waiting for a job: reconnect": succeeds(
    [Reply.status(202), Reply.status(503), Reply.text("done")],
    Poll.until(url, { retry: false })
  ),
  timeout: timeLimit(Reply.never, twoVersions),
  interval: against(
    [version("1"), version("2")],
    Effect.gen(function* () {
      yield* later(twoVersions)
      const [first, second] = yield* MockTransport.requests
      return second.at - first.at
    })
  ),
  "Long polling: reconnect": succeeds([version("1"), Reply.status(503), version("2")], twoVersions)
})

const socket = readWebSocket(url, {})
const grpc = readGrpc({})

describeDefaults("3-reference/protocols.md", {
  protocols: socket.protocols,
  reconnect: socket.reconnect,
  "heartbeat.interval": socket.heartbeat.interval,
  "heartbeat.timeout": socket.heartbeat.timeout,
  "WebSocket: maxMessageBytes": socket.maxMessageBytes,
  protocol: grpc.protocol,
  "gRPC: maxMessageBytes": grpc.connect.readMaxBytes
})

describeDefaults("3-reference/formats.md", {
  maxBytes: sizeLimit(Effect.flatMap(Http.get(url), (response) => Html.load(response)))
})
