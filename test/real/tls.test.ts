import { expect, it } from "@effect/vitest"
import { execFileSync } from "node:child_process"
import { createPrivateKey, hash, X509Certificate } from "node:crypto"
import { copyFileSync, mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs"
import { createServer } from "node:https"
import { Effect, Fiber, Layer, Logger, Redacted } from "effect"
import { Courier } from "effect-courier"
import { temporaryDirectory } from "../support/files.js"
import { liveClient, until } from "../support/servers.js"
import { authority, leaf, trustedAuthority } from "./support/certificates.js"
import { nginx, presenting } from "./support/nginx.js"
import { describeWith, freePort } from "./support/program.js"

const read = (path: string) => readFileSync(path, "utf8")
const x509 = ({ cert }) => new X509Certificate(read(cert))
const pinOf = (files) =>
  `sha256/${hash("sha256", x509(files).publicKey.export({ type: "spki", format: "der" }), "base64")}`
const filesOf = ({ cert, key }) => ({ cert: { file: cert }, key: { file: key } })

/** A certificate with the name of `ca` and the key of `victim`. */
const impostor = (ca, victim) => {
  const subject = `/${x509(ca).subject}`
  const noIds = ["-addext", "subjectKeyIdentifier=none", "-addext", "authorityKeyIdentifier=none"]
  return execFileSync("openssl", [
    "req",
    "-x509",
    "-days",
    "2",
    "-key",
    victim.key,
    "-subj",
    subject,
    ...noIds
  ]).toString()
}

const site = nginx(async ({ dir, port }) => {
  const [ca, other] = [authority(dir), authority(dir)]
  const own = leaf(dir, ca, ["DNS:localhost", "IP:127.0.0.1", "DNS:api.test"])
  const padded = { key: own.key, cert: `${dir}/padded.pem` }
  writeFileSync(padded.cert, read(own.cert) + read(other.cert))
  const sites = {
    private: presenting(own),
    public: presenting(leaf(dir, trustedAuthority())),
    old: presenting(own).replace(" TLSv1.3", ""),
    padded: presenting(padded),
    mutual: `${presenting(own)} ssl_client_certificate ${ca.cert}; ssl_verify_client on;`
  }
  const ports = { plain: port }
  let http = `server { listen 127.0.0.1:${port}; }`
  for (const [name, directives] of Object.entries(sites)) {
    ports[name] = await freePort()
    http += `server {
      listen 127.0.0.1:${ports[name]} ssl; ${directives}
      location /who { return 200 $ssl_client_serial; }
      location /name { return 200 $ssl_server_name; }
      location /resumed { keepalive_timeout 0; return 200 $ssl_session_reused; }
      location /away { return 302 https://localhost:${ports[name]}/name; }
    }`
  }
  return { http, more: { ports, ca, other, own, clients: [leaf(dir, ca), leaf(dir, ca)] } }
})

const test = (name: string, body: (logs: Array<string>) => Generator) =>
  it.scopedLive(name, () => {
    const logs: Array<string> = []
    const logger = Logger.make(({ message }) => logs.push(String(message)))
    return Effect.provide(
      Effect.gen(() => body(logs)),
      Logger.replace(Logger.defaultLogger, logger)
    )
  })

describeWith(site, "tls", (server) => {
  const at = (name: string, path = "/name") => `https://127.0.0.1:${server().ports[name]}${path}`
  const ca = () => ({ file: server().ca.cert })
  const text = (http, url: string) => Effect.flatMap(http.get(url), (response) => response.text)
  const get = (tls, url: string) =>
    Effect.flatMap(liveClient({ tls, retry: { attempts: 3 } }), (http) => text(http, url))
  const refusal = (tls, url: string) =>
    Effect.map(Effect.flip(get(tls, url)), (error) => {
      expect(error).toMatchObject({ reason: { _tag: "Tls" }, attempts: 1, transient: false, sent: false })
      return error.message
    })

  test("adds ca to the authorities of Node, for that client alone", function* () {
    const pem = read(server().ca.cert)
    for (const given of [ca(), pem, Buffer.from(pem), [Redacted.make(read(server().other.cert) + pem)]]) {
      expect(yield* get({ ca: given }, at("private"))).toBe("")
      expect(yield* get({ ca: given }, at("public"))).toBe("")
    }
    expect(yield* refusal({}, at("private"))).toContain("tls.ca")
  })

  test("says what is wrong with a version or a port", function* () {
    expect(yield* get({ ca: ca() }, at("old"))).toBe("")
    expect(yield* refusal({ ca: ca(), minVersion: "TLSv1.3" }, at("old"))).toContain("tls.minVersion")
    expect(yield* refusal({}, at("plain"))).toContain("does not seem to speak TLS")
  })

  test("asks for serverName and expects it, on the base URL's host only", function* () {
    const http = yield* liveClient({ baseUrl: at("private", ""), tls: { ca: ca(), serverName: "api.test" } })
    expect([yield* text(http, "/name"), yield* text(http, "/away")]).toEqual(["api.test", "localhost"])
    expect(yield* refusal({ ca: ca(), serverName: "other.test" }, at("private"))).toContain("other.test")
  })

  test("warns of insecure, and keeps a host's options to that host", function* (logs) {
    const tls = { hosts: { "127.0.0.1": { insecure: true } } }
    expect(yield* get(tls, at("private"))).toBe("")
    expect(logs).toEqual([expect.stringContaining("tls.insecure is on for 127.0.0.1")])
    expect((yield* Effect.flip(get(tls, at("private", "/away")))).reason._tag).toBe("Tls")
  })

  test("takes a pin of the leaf or its authority, and of nothing that is only sent along", function* () {
    const { own, other } = server()
    for (const pinned of [own, server().ca])
      expect(yield* get({ ca: ca(), pins: [pinOf(other), pinOf(pinned)] }, at("private"))).toBe("")
    expect(yield* refusal({ ca: ca(), pins: pinOf(other) }, at("private"))).toContain(pinOf(own))
    expect(yield* refusal({ ca: ca(), pins: pinOf(other) }, at("padded"))).toContain("tls.pins")
    expect(yield* refusal({ pins: pinOf(own) }, at("private"))).toContain("tls.ca")
    expect(yield* get({ insecure: true, pins: pinOf(own) }, at("private"))).toBe("")
    expect(yield* refusal({ insecure: true, ca: ca(), pins: pinOf(other) }, at("padded"))).toContain("tls.pins")
  })

  test("does not take a pinned key under the name of the real issuer", function* () {
    const { own, other } = server()
    const cert = read(own.cert) + impostor(server().ca, other)
    const forger = createServer({ cert, key: read(own.key) }, (_, response) => response.end())
    yield* Effect.addFinalizer(() => Effect.sync(() => forger.close()))
    yield* Effect.promise(() => new Promise((resolve) => forger.listen(0, "127.0.0.1", resolve)))
    const url = `https://127.0.0.1:${forger.address().port}`
    expect(yield* get({ ca: ca() }, url)).toBe("")
    expect(yield* refusal({ ca: ca(), pins: pinOf(other) }, url)).toContain("tls.pins")
  })

  for (const name of ["private", "old"]) {
    test(`resumes only a session that passed its pins: ${name}`, function* () {
      const url = at(name, "/resumed")
      const right = yield* liveClient({ tls: { ca: ca(), pins: pinOf(server().ca) } })
      expect([yield* text(right, url), yield* text(right, url)]).toEqual([".", "r"])
      const wrong = yield* liveClient({ tls: { ca: ca(), pins: pinOf(server().other) } })
      for (let round = 0; round < 3; round++)
        expect((yield* Effect.flip(wrong.get(url))).reason.code).toBe("ERR_TLS_PIN_MISMATCH")
    })
  }

  const encrypted = () =>
    createPrivateKey(read(server().clients[0].key)).export({
      type: "pkcs8",
      format: "pem",
      cipher: "aes-128-cbc",
      passphrase: "sesame"
    })

  test("shows a client certificate", function* () {
    const [client] = server().clients
    const tls = {
      ca: ca(),
      cert: read(client.cert),
      key: Redacted.make(encrypted()),
      passphrase: Redacted.make("sesame")
    }
    expect(yield* get(tls, at("mutual", "/who"))).toBe(x509(client).serialNumber)
    expect((yield* Effect.flip(get({ ca: ca() }, at("mutual", "/who")))).status).toBe(400)
  })

  test("rotates under load when a symlink is swapped, with no call lost", function* () {
    const dir = yield* temporaryDirectory
    server().clients.forEach(({ cert, key }, index) => {
      mkdirSync(`${dir}/${index}`)
      copyFileSync(cert, `${dir}/${index}/cert`)
      copyFileSync(key, `${dir}/${index}/key`)
    })
    symlinkSync("0", `${dir}/data`)
    const http = yield* liveClient({
      tls: { ca: ca(), ...filesOf({ cert: `${dir}/data/cert`, key: `${dir}/data/key` }), reloadInterval: 10 }
    })
    const [before, after] = server().clients.map((client) => x509(client).serialNumber)
    const who = text(http, at("mutual", "/who"))
    expect(yield* who).toBe(before)
    const caller = Effect.repeat(who, { until: (serial) => serial === after, times: 20_000 })
    const load = yield* Effect.fork(Effect.all([caller, caller, caller], { concurrency: 3 }))
    symlinkSync("1", `${dir}/next`)
    renameSync(`${dir}/next`, `${dir}/data`)
    yield* Fiber.join(load)
    expect(yield* who).toBe(after)
  })

  test("keeps the old pair while the new one is half written", function* (logs) {
    const dir = yield* temporaryDirectory
    const [old, fresh] = server().clients
    const live = { cert: `${dir}/cert`, key: `${dir}/key` }
    for (const part of ["cert", "key"]) copyFileSync(old[part], live[part])
    const http = yield* liveClient({ tls: { ca: ca(), ...filesOf(live), reloadInterval: 10 } })
    const who = text(http, at("mutual", "/who"))
    copyFileSync(fresh.cert, live.cert)
    yield* until(() => logs.length > 0)
    expect(logs).toEqual([expect.stringContaining("is not the key of")])
    expect(yield* who).toBe(x509(old).serialNumber)
    copyFileSync(fresh.key, live.key)
    yield* Effect.repeat(who, { until: (serial) => serial !== x509(old).serialNumber, times: 20_000 })
    expect(yield* who).toBe(x509(fresh).serialNumber)
  })

  test("names a wrong option when the layer is built", function* () {
    const [one, two] = server().clients
    const cert = read(one.cert)
    for (const [tls, words] of [
      [{ ca: "/etc/ca.pem" }, '"tls.ca" is not PEM; a path goes in { file }'],
      [{ ca: [cert, cert + cert.slice(0, 200)] }, '"tls.ca[1]" is cut short'],
      [{ ca: cert.replace("MII", "AAA") }, '"tls.ca" has a broken certificate'],
      [{ ca: { file: `${one.cert}.gone` } }, "cannot be read"],
      [{ cert }, '"tls.key" is required'],
      [{ cert, key: read(two.key) }, '"tls.key" is not the key of "tls.cert"'],
      [{ cert, key: encrypted() }, 'needs a "passphrase"'],
      [{ cert, key: encrypted(), passphrase: "wrong" }, "cannot be decrypted"],
      [{ pins: [] }, '"tls.pins" is empty'],
      [{ hosts: { "a.test": { pins: "abc" } } }, '"tls.hosts.a.test.pins"'],
      [{ hosts: { "a.test:443": {} } }, "no scheme or port"]
    ]) {
      expect(String(yield* Effect.flip(Layer.build(Courier.layerConfig({ tls }))))).toContain(words)
    }
  })
})
