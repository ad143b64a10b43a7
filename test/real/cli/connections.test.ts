import { createPrivateKey } from "node:crypto"
import { readFileSync, writeFileSync } from "node:fs"
import * as http from "node:http"
import * as https from "node:https"
import type { AddressInfo, ListenOptions } from "node:net"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { vi } from "vitest"
import { courier } from "../../support/cli.js"
import { recording, recordingServer } from "../../support/cliServer.js"
import { temporaryDirectory } from "../../support/files.js"
import { authority, leaf } from "../support/certificates.js"

vi.setConfig({ testTimeout: 90_000 })

const listen = (server: http.Server, where: ListenOptions) =>
  Effect.acquireRelease(
    Effect.promise(() => new Promise<void>((resolve) => server.listen(where, resolve))),
    () => Effect.sync(() => server.close().closeAllConnections())
  )

/** Its certificate lasts two days, and comes from an authority that nothing trusts. */
const tlsServer = (requestCert: boolean) =>
  Effect.gen(function* () {
    const directory = yield* temporaryDirectory
    const ca = authority(directory)
    const own = leaf(directory, ca)
    const pems = { ca: readFileSync(ca.cert), cert: readFileSync(own.cert), key: readFileSync(own.key) }
    const server = https.createServer({ ...pems, requestCert }, recording().listener)
    yield* listen(server, { host: "127.0.0.1", port: 0 })
    return { url: `https://127.0.0.1:${(server.address() as AddressInfo).port}`, ca: ca.cert, ...own }
  })

it.scopedLive("trusts an authority and shows a client certificate", () =>
  Effect.gen(function* () {
    const { url, ca, cert, key } = yield* tlsServer(true)
    const identity = [url, "--cert", cert, "--key", key]
    expect(yield* courier(identity)).toMatchObject({ code: 7, stderr: expect.stringContaining("--cacert") })
    expect(yield* courier([...identity, "--cacert", ca])).toMatchObject({ code: 0, stdout: "ok", stderr: "" })
    expect(yield* courier([...identity, "-k"])).toMatchObject({
      stdout: "ok",
      stderr: expect.stringMatching(/^warning.*\n$/)
    })
    expect(yield* courier([url, "--cacert", key])).toMatchObject({
      code: 3,
      stderr: expect.stringContaining("--cacert")
    })
  })
)

it.scopedLive("opens an encrypted key with --pass, and names the flag when it cannot", () =>
  Effect.gen(function* () {
    const { url, ca, cert, key } = yield* tlsServer(true)
    const locked = { type: "pkcs8", format: "pem", cipher: "aes-256-cbc", passphrase: "open sesame" } as const
    writeFileSync(key, createPrivateKey(readFileSync(key)).export(locked))
    const identity = [url, "--cacert", ca, "--cert", cert, "--key", key]
    expect(yield* courier([...identity, "--pass", "open sesame"])).toMatchObject({ code: 0, stdout: "ok" })
    expect(yield* courier([...identity, "--pass", "@-"], { stdin: "open sesame\n" })).toMatchObject({ stdout: "ok" })
    for (const wrong of [[], ["--pass", "open barley"]]) {
      const { code, stderr } = yield* courier([...identity, ...wrong])
      expect([code, stderr]).toEqual([3, expect.stringContaining("--pass")])
      expect(stderr).not.toContain("barley")
    }
  })
)

it.scopedLive("probes the days left on a certificate, in every round", () =>
  Effect.gen(function* () {
    const { url, ca } = yield* tlsServer(false)
    const { code, stdout } = yield* courier([
      "probe",
      url,
      "--cacert",
      ca,
      "--min-days=7",
      "-n2",
      "--interval=1ms",
      "--json"
    ])
    const check = { status: 200, certificate: { daysLeft: 1 }, problems: ["the certificate has under 7 days"] }
    expect(stdout.split("\n", 2).map((line) => JSON.parse(line))).toMatchObject([[check], [check]])
    expect(code).toBe(1)
  })
)

it.scopedLive("goes through a proxy, and through a unix socket", () =>
  Effect.gen(function* () {
    const [proxy, origin] = [yield* recordingServer(), yield* recordingServer()]
    expect((yield* courier(["-x", proxy.url, `${origin.url}/a`])).stdout).toBe("ok")
    expect([proxy.seen[0].url, origin.seen]).toEqual([`${origin.url}/a`, []])

    const path = join(yield* temporaryDirectory, "socket")
    const { seen, listener } = recording()
    yield* listen(http.createServer(listener), { path })
    expect((yield* courier(["--unix-socket", path, "/info", "-I"])).stdout).toMatch(
      /^HTTP\/1.1 200 OK\r\n[^]*\r\n\r\n$/
    )
    expect(seen).toMatchObject([{ method: "HEAD", url: "/info" }])
  })
)
