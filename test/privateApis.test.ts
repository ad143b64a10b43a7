// One test for each row of docs/5-project/private-apis.md. Each asks the other side directly, so a failure
// names what has changed.
import { execFile } from "node:child_process"
import { once } from "node:events"
import { readFileSync } from "node:fs"
import * as http2 from "node:http2"
import { createRequire } from "node:module"
import * as net from "node:net"
import * as tls from "node:tls"
import { promisify } from "node:util"
import { afterEach, describe, expect, it, vi } from "vitest"
import { selfSigned } from "../bench/lib/certificate.mjs"
import { compressFrame, decompressFrame } from "../src/layers/platform/zstd/frameLibrary.js"
import { moduleFromFile } from "../src/layers/platform/zstd/streamingLibrary.js"
import { fetchError } from "../src/layers/Transport/fetch/errors.js"
import { trusting } from "../src/net/connect/TlsContext.js"
import { headError } from "../src/net/errors.js"
import { clientFrom, loadUndici } from "../src/net/http1/loadUndici.js"
import { requireModule } from "../src/net/loading/commonJs.js"

const cleanUps = []
afterEach(() => cleanUps.splice(0).forEach((cleanUp) => cleanUp()))

const listening = async (server) => {
  server.on("connection", (socket) => cleanUps.push(() => socket.on("error", () => undefined).destroy()))
  cleanUps.push(() => server.close())
  await once(server.listen(0, "127.0.0.1"), "listening")
  return { host: "127.0.0.1", port: server.address().port }
}

const socketPair = async () => {
  const server = net.createServer()
  const near = net.connect(await listening(server)).on("error", () => undefined)
  cleanUps.push(() => near.destroy())
  const [[far]] = await Promise.all([once(server, "connection"), once(near, "connect")])
  return { near, far }
}

/** In a process of its own, since a library that this one has loaded may have been started already. */
const printedBy = async (code: string) =>
  (await promisify(execFile)(process.execPath, ["--input-type=module", "-e", code])).stdout.trim()

it("what has no fallback is held to the versions that were tested", () => {
  const { dependencies, peerDependencies } = JSON.parse(
    readFileSync(new URL("../package.json", import.meta.url), "utf8")
  )
  const ranges = { ...dependencies, ...peerDependencies }
  for (const name of ["undici", "ws", "@bokuweb/zstd-wasm", "impit"]) expect(ranges[name], name).toMatch(/^(~|\^0\.)/)
  expect(ranges.zstddec).toMatch(/^\d/)
})

describe("undici", () => {
  /** Sends a request for each host on one socket, and gives the callbacks that were called. */
  const exchange = async (answer: string, hosts = ["a.test"]) => {
    const { near, far } = await socketPair()
    far.on("data", () => (hosts.length > 1 ? far.write(answer) : far.end(answer)))
    const connect = vi.fn((_, callback) => queueMicrotask(() => callback(null, near)))
    const client = new (await loadUndici())("https://a.test", { connect })
    cleanUps.push(() => client.destroy())
    const calls = []
    for (const host of hosts) {
      await new Promise((resolve) => {
        const options = { method: "GET", path: "/", headers: ["host", host], servername: "fixed" }
        client.dispatch(options, {
          onRequestStart: () => undefined,
          onResponseEnd: () => resolve(calls.push(["onComplete"])),
          onResponseError: (_, error) => resolve(calls.push(["onError", error]))
        })
      })
    }
    return { calls, connect }
  }
  const OK = "HTTP/1.1 200 Fine\r\nContent-Length: 2\r\n\r\nok"

  it("has its client and its parsers in the files that are loaded", async () => {
    const { default: Client } = await import("undici/lib/dispatcher/client.js")
    expect(await loadUndici()).toBe(Client)
    for (const file of ["llhttp_simd-wasm", "llhttp-wasm"]) {
      expect(WebAssembly.validate(requireModule(`undici/lib/llhttp/${file}.js`)), file).toBe(true)
    }
  })

  it("is taken from its entry point when that file is missing or holds something else", async () => {
    // The entry point would install a global dispatcher for the other tests of this process.
    const { cache, resolve } = createRequire(import.meta.url)
    const [entry, Client] = [resolve("undici"), class {}]
    const before = cache[entry]
    cache[entry] = { exports: { Client }, loaded: true }
    cleanUps.push(() => (before ? (cache[entry] = before) : delete cache[entry]))

    expect(await clientFrom(Promise.reject(new Error("Cannot find module")))).toBe(Client)
    for (const unfit of [undefined, {}, () => 1, class {}])
      expect(await clientFrom(Promise.resolve(unfit))).toBe(Client)
    const shortage = Object.assign(new Error("too many open files"), { code: "EMFILE" })
    await expect(clientFrom(Promise.reject(shortage))).rejects.toBe(shortage)
  })

  it("exports the same client from its entry point", async () => {
    const code = `import { Client } from "undici"; import File from "undici/lib/dispatcher/client.js"`
    expect(await printedBy(`${code}; console.log(Client === File)`)).toBe("true")
  })

  it("keeps its socket across Host headers when `servername` is given", async () => {
    const { calls, connect } = await exchange(OK, ["a.test", "b.test"])
    expect(connect).toHaveBeenCalledTimes(1)
    expect(calls.filter(([name]) => name === "onComplete")).toHaveLength(2)
  })

  it.each([
    ["HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nConnection: close\r\n\r\n5\r\nab", "ECONNRESET", "closed"],
    ["HTTP/1.1 101 Go\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n", "EPROTO", "switched protocols unexpectedly"],
    ["SSH-2.0\r\n\r\n", "EPROTO", "HTTP/1.1 protocol"]
  ])("words its error for %j as expected", async (answer, code, words) => {
    const [, thrown] = (await exchange(answer)).calls.at(-1)
    expect(headError(thrown, true)).toMatchObject({ code, message: expect.stringContaining(words) })
  })
})

describe("Node", () => {
  it('has a `fetch` that says "bad port" for a port of another protocol', async () => {
    // Should the port ever be allowed, this keeps the request from being sent.
    const dispatcher = { dispatch: () => expect.unreachable() }
    const thrown = await fetch("http://127.0.0.1:25/", { dispatcher }).catch((error) => error)
    expect(fetchError(thrown)).toMatchObject({ reason: "InvalidRequest", code: "ENOTSUP", sent: false })
  })

  it("feeds a socket through its own `push`, and writes through its own `_write` and `_writev`", async () => {
    const { near, far } = await socketPair()
    const [push, write, writev] = ["push", "_write", "_writev"].map((name) => vi.spyOn(near, name))
    near.write("a")
    near.cork()
    near.write("b")
    near.write("c")
    near.uncork()
    far.resume().end("answer")
    await once(near.resume(), "end")
    expect(push.mock.calls.map(([chunk]) => chunk && String(chunk))).toEqual(["answer", null])
    expect([write.mock.calls.length, writev.mock.calls.length]).toEqual([1, 1])
  })

  it("feeds an HTTP/2 stream through its own `push`, goes on at `_read`, and gives the raw headers", async () => {
    const size = 512 * 1024
    const server = http2.createServer((_, response) => {
      response.setHeader("x-a", ["1", "2"])
      response.addTrailers({ "x-b": "3" })
      response.end(Buffer.alloc(size))
    })
    const session = http2.connect(`http://127.0.0.1:${(await listening(server)).port}`).on("error", () => undefined)
    cleanUps.push(() => session.destroy())
    const stream = session.request()
    const push = stream.push.bind(stream)
    const seen = { bytes: 0, wasOpenAtEnd: undefined }
    stream.push = (chunk) => {
      if (chunk === null) {
        seen.wasOpenAtEnd ??= !stream.closed && !stream.destroyed
        return push(null)
      }
      seen.bytes += chunk.length
      setImmediate(() => stream._read(0))
      return false
    }
    const [[, , head], [, , trailers]] = await Promise.all([
      once(stream, "response"),
      once(stream, "trailers"),
      once(stream.resume(), "close")
    ])
    expect(seen).toEqual({ bytes: size, wasOpenAtEnd: true })
    expect(head.slice(0, 6)).toEqual([":status", "200", "x-a", "1", "x-a", "2"])
    expect(trailers).toEqual(["x-b", "3"])
  })

  it("tells through a socket's handle that its peer has gone", async () => {
    const { near, far } = await socketPair()
    expect(near._handle.getpeername({})).toBe(0)
    far.resetAndDestroy()
    // With no turn of the event loop, in which Node would read the reset and drop the handle.
    for (const end = Date.now() + 5000; near._handle.getpeername({}) === 0 && Date.now() < end;);
    expect(near._handle.getpeername({})).toBeLessThan(0)
  })

  it.each([
    ["adds an authority to a context's store", true],
    ["is given the authority as an option where it cannot", false]
  ])("%s", async (_, canAdd) => {
    const pem = selfSigned()
    const create = vi.fn((ca) => (canAdd || ca ? tls.createSecureContext({ ca }) : { context: {} }))
    const secureContext = trusting([String(pem.cert)], create)
    const options = create.mock.calls.map(([ca]) => ca)
    expect(options).toEqual(canAdd ? [undefined] : [undefined, expect.arrayContaining([tls.rootCertificates[0]])])
    const socket = tls.connect({ ...(await listening(tls.createServer(pem))), secureContext })
    await once(socket, "secureConnect")
    expect(socket.destroy().authorized).toBe(true)
  })

  it("says where JSON breaks", () => {
    expect(() => JSON.parse('{"a" 1}')).toThrow(/JSON at position 5/)
    expect(() => JSON.parse("")).toThrow(/^Unexpected end/)
  })
})

describe("zstd", () => {
  it("zstddec has the WebAssembly in its source, with the functions that are called", async () => {
    const module = await moduleFromFile()
    expect(WebAssembly.Module.imports(module)).toMatchObject([
      { module: "env", name: "emscripten_notify_memory_growth" }
    ])
    expect(WebAssembly.Module.exports(module).map(({ name }) => name)).toEqual(
      expect.arrayContaining(["memory", "malloc", "ZSTD_createDCtx", "ZSTD_freeDCtx", "ZSTD_decompressStream"])
    )
  })

  it("zstddec hands that module to its `_init`", async () => {
    const code = `import { ZSTDDecoder } from "zstddec/stream"
      const decoder = new ZSTDDecoder()
      decoder._init = ({ module }) => console.log(module instanceof WebAssembly.Module)
      await decoder.init()`
    expect(await printedBy(code)).toBe("true")
  })

  it("zstd-wasm ends its messages with libzstd's code", async () => {
    const dictionary = Buffer.from("some words")
    const frame = await compressFrame(Buffer.from("some words, and more"), 3, dictionary)
    await expect(decompressFrame(frame.subarray(0, -1), dictionary, 100)).rejects.toThrow(/zstd error 72/)
  })
})

describe("other libraries", () => {
  it("ws exports its parser and its framer", () => {
    const { Receiver, Sender } = requireModule("ws")
    const read = (options, text) => {
      const heard = []
      const receiver = new Receiver(options).on("message", (data, isBinary) => heard.push(String(data), isBinary))
      const frame = Sender.frame(Buffer.from(text), { fin: true, mask: false, readOnly: true, rsv1: false, opcode: 1 })
      receiver.on("error", () => undefined).write(Buffer.concat(frame))
      return receiver.errored?.code ?? heard
    }
    expect(read({ maxPayload: 2 }, "hi")).toEqual(["hi", false])
    expect(read({ maxPayload: 2 }, "hello")).toBe("WS_ERR_UNSUPPORTED_MESSAGE_LENGTH")
  })

  it("Connect exports its protocols, and names readMaxBytes when it refuses a message", async () => {
    const protocols = await Promise.all([
      import("@connectrpc/connect/protocol-connect"),
      import("@connectrpc/connect/protocol-grpc"),
      import("@connectrpc/connect/protocol-grpc-web")
    ])
    for (const { createTransport } of protocols) expect(createTransport).toBeTypeOf("function")
    const { createAsyncIterable, readAllBytes } = await import("@connectrpc/connect/protocol")
    await expect(readAllBytes(createAsyncIterable([new Uint8Array(2)]), 1)).rejects.toThrow(/configured readMaxBytes/)
  })

  it("Sentry keeps its state under its version", async () => {
    const { getCurrentScope, SDK_VERSION } = await import("@sentry/core")
    getCurrentScope()
    expect(Object.keys(globalThis.__SENTRY__)).toContain(SDK_VERSION)
  })

  it("memcache-client sends each command through its own `xsend`", async () => {
    const { MemcacheClient } = await import("memcache-client")
    const { port } = await listening(net.createServer((socket) => socket.destroy()))
    const client = new MemcacheClient({ server: `127.0.0.1:${port}` })
    cleanUps.push(() => client.shutdown())
    client.xsend = () => Promise.reject(new Error("replaced"))
    const commands = [client.get("a"), client.set("a", "b"), client.add("a", "b"), client.delete("a")]
    await Promise.all(commands.map((command) => expect(command).rejects.toThrow("replaced")))
  })

  it("saxes starts its messages with the line and the column", async () => {
    const { SaxesParser } = await import("saxes")
    expect(() => new SaxesParser().write("<a>\n</b>")).toThrow(/^2:\d+: /)
  })
})
