import * as http from "node:http"
import * as http2 from "node:http2"
import type { AddressInfo, Socket } from "node:net"
import { create, createFileRegistry, fromBinary, toBinary } from "@bufbuild/protobuf"
import { file_google_protobuf_wrappers, FileDescriptorProtoSchema, StringValueSchema } from "@bufbuild/protobuf/wkt"
import { ConnectError } from "@connectrpc/connect"
import { connectNodeAdapter } from "@connectrpc/connect-node"
import * as grpc from "@grpc/grpc-js"
import { Effect } from "effect"

const text = { inputType: ".google.protobuf.StringValue", outputType: ".google.protobuf.StringValue" }
const file = create(FileDescriptorProtoSchema, {
  name: "echo.proto",
  package: "test",
  syntax: "proto3",
  dependency: ["google/protobuf/wrappers.proto"],
  service: [
    {
      name: "Echo",
      method: [
        { name: "Read", ...text, options: { idempotencyLevel: 1 } },
        { name: "Write", ...text },
        { name: "Watch", ...text, serverStreaming: true, options: { idempotencyLevel: 1 } },
        { name: "Join", ...text, clientStreaming: true },
        { name: "Chat", ...text, clientStreaming: true, serverStreaming: true }
      ]
    }
  ]
})

export const Echo = createFileRegistry(file, () => file_google_protobuf_wrappers).getService("test.Echo")!

/** What a server has seen. `timeouts` holds the milliseconds that each call was given. */
const makeLog = () => ({ calls: 0, cancelled: 0, timeouts: [] as Array<number> })

/** A request of "fail CODE TIMES" fails that often, "hang" gets no answer, and any other is echoed. */
const failureFor = (value: string, calls: number) => {
  const [word, code, times = Infinity] = value.split(" ")
  return word === "fail" && calls <= Number(times) ? Number(code) : undefined
}

export const connectServer = (version: 1 | 2) =>
  Effect.gen(function* () {
    const log = makeLog()
    const start = ({ value }, context) => {
      log.timeouts.push(context.timeoutMs() ?? Infinity)
      const code = failureFor(value, ++log.calls)
      if (code) throw new ConnectError(`refused ${context.requestHeader.get("authorization")}`, code)
    }
    const hang = ({ signal }) =>
      new Promise((resolve) => signal.addEventListener("abort", () => resolve(log.cancelled++)))
    const unary = async (request, context) => {
      start(request, context)
      if (request.value === "hang") await hang(context)
      return request
    }
    const handler = connectNodeAdapter({
      routes: (router) =>
        router.service(Echo, {
          read: unary,
          write: unary,
          async *watch(request, context) {
            start(request, context)
            yield request
            if (request.value === "hang") await hang(context)
            if (request.value === "late") throw new ConnectError("late", 15)
            yield { value: "end" }
          },
          async join(requests) {
            let value = ""
            for await (const request of requests) value += request.value
            return { value }
          },
          async *chat(requests) {
            yield { value: "hello" }
            yield* requests
          }
        })
    })
    const server = version === 1 ? http.createServer(handler) : http2.createServer(handler)
    const sockets = new Set<Socket>()
    server.on("connection", (socket) => sockets.add(socket))
    const drop = () => sockets.forEach((socket) => socket.destroy())
    yield* Effect.acquireRelease(
      Effect.promise(() => new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve))),
      () => Effect.sync(() => [server.close(), drop()])
    )
    return { baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, log, drop }
  })

export const grpcJsServer = Effect.gen(function* () {
  const log = makeLog()
  const definition = Object.fromEntries(
    Echo.methods.map(({ name, localName, proto }) => [
      localName,
      {
        path: `/test.Echo/${name}`,
        requestStream: proto.clientStreaming,
        responseStream: proto.serverStreaming,
        requestDeserialize: (bytes) => fromBinary(StringValueSchema, bytes),
        responseSerialize: ({ value }) => Buffer.from(toBinary(StringValueSchema, create(StringValueSchema, { value })))
      }
    ])
  )
  const start = (call) => {
    log.timeouts.push(Number(call.getDeadline()) - Date.now())
    if (call.request.value === "hang") call.on("cancelled", () => log.cancelled++)
    const code = failureFor(call.request.value, ++log.calls)
    return code && { code, details: `refused ${call.metadata.get("authorization")[0]}` }
  }
  const unary = (call, reply) => {
    const failure = start(call)
    if (call.request.value !== "hang") reply(failure, call.request)
  }
  const server = new grpc.Server()
  server.addService(definition as never, {
    read: unary,
    write: unary,
    watch(call) {
      const failure = start(call)
      if (failure) return void call.emit("error", failure)
      call.write(call.request)
      if (call.request.value === "late") call.emit("error", { code: 15, details: "late" })
      else if (call.request.value !== "hang") call.write({ value: "end" }, () => call.end())
    },
    join(call, reply) {
      let value = ""
      call.on("data", (request) => (value += request.value)).on("end", () => reply(null, { value }))
    },
    chat(call) {
      call.write({ value: "hello" })
      call.on("data", (request) => call.write(request)).on("end", () => call.end())
    }
  })
  const drop = () => server.forceShutdown()
  const port = yield* Effect.acquireRelease(
    Effect.async<number>((resume) =>
      server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (error, port) =>
        resume(error ? Effect.die(error) : Effect.succeed(port))
      )
    ),
    () => Effect.sync(drop)
  )
  return { baseUrl: `http://127.0.0.1:${port}`, log, drop }
})
