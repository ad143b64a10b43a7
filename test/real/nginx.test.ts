import { expect, it } from "@effect/vitest"
import { Effect, Stream } from "effect"
import { Http, HttpLive } from "effect-courier"
import { randomBytes } from "node:crypto"
import { mkdirSync, writeFileSync } from "node:fs"
import { authority, leaf, trustedAuthority } from "./support/certificates.js"
import { nginx, presenting } from "./support/nginx.js"
import { describeWith, freePort } from "./support/program.js"

const TEXT = randomBytes(1 << 20).toString("hex")

const site = nginx(async ({ dir, port }) => {
  mkdirSync(`${dir}/www/folder`, { recursive: true })
  writeFileSync(`${dir}/www/big.txt`, TEXT)
  writeFileSync(`${dir}/www/folder/index.html`, "index")
  const ports = { trusted: await freePort(), untrusted: await freePort(), misnamed: await freePort() }
  const locations = `
    root www; default_type text/plain; gzip on; gzip_types text/plain; client_max_body_size 4m;
    location /connection { return 200 $connection; }
    location /brief { keepalive_requests 2; return 200 $connection; }
    location /name { return 200 "$ssl_protocol $ssl_server_name"; }
    location /upload { dav_methods PUT; create_full_put_path on; }
    location /drop { return 444; }
    location /limited { limit_req zone=z; add_header Retry-After 1 always; try_files /folder/index.html =404; }`
  return {
    more: { ports },
    http: `
      limit_req_zone $server_port zone=z:1m rate=1r/m; limit_req_status 429;
      server {
        listen 127.0.0.1:${port}; listen 127.0.0.1:${ports.trusted} ssl;
        ${presenting(leaf(dir, trustedAuthority()))} ${locations}
      }
      server { listen 127.0.0.1:${ports.untrusted} ssl; ${presenting(leaf(dir, authority(dir)))} }
      server { listen 127.0.0.1:${ports.misnamed} ssl; ${presenting(leaf(dir, trustedAuthority(), ["DNS:other.test"]))} }`
  }
})

const test = (name: string, body: Parameters<typeof Effect.gen>[1]) =>
  it.scopedLive(name, () => Effect.provide(Effect.gen(body), HttpLive))
const text = (url: string) => Effect.flatMap(Http.get(url), (response) => response.text)

describeWith(site, "nginx", (server) => {
  const secure = (port = server().ports.trusted) => `https://127.0.0.1:${port}`

  for (const [scheme, origin] of Object.entries({ http: () => server().origin, https: () => secure() })) {
    test(`${scheme}: reuses its connection`, function* () {
      expect(yield* text(`${origin()}/connection`)).toBe(yield* text(`${origin()}/connection`))
    })

    test(`${scheme}: keeps its connections under load`, function* () {
      const connections = yield* Effect.replicateEffect(text(`${origin()}/connection`), 400, { concurrency: 10 })
      expect(new Set(connections).size).toBeLessThanOrEqual(10)
    })

    test(`${scheme}: moves on when the server ends a connection`, function* () {
      const responses = yield* Effect.replicateEffect(Http.post(`${origin()}/brief`, { retry: false }), 6)
      expect(new Set(yield* Effect.forEach(responses, (response) => response.text)).size).toBe(3)
    })

    test(`${scheme}: reads a large gzipped file, whole and as a stream`, function* () {
      expect((yield* text(`${origin()}/big.txt`)) === TEXT).toBe(true)
      const { body, headers } = yield* Http.stream("GET", `${origin()}/big.txt`)
      expect(headers["transfer-encoding"]).toBe("chunked")
      expect((yield* body.pipe(Stream.decodeText(), Stream.mkString)) === TEXT).toBe(true)
    })

    test(`${scheme}: asks for a range, and conditionally`, function* () {
      const part = yield* Http.get(`${origin()}/big.txt`, { headers: { range: "bytes=10-19" } })
      expect([part.status, yield* part.text]).toEqual([206, TEXT.slice(10, 20)])
      const same = yield* Http.get(`${origin()}/big.txt`, {
        headers: { "if-none-match": part.headers.etag },
        ok: "any"
      })
      expect([same.status, same.bytes.length]).toEqual([304, 0])
    })

    test(`${scheme}: uploads a stream`, function* () {
      const url = `${origin()}/upload/${scheme}.txt`
      const body = Stream.fromIterable(TEXT.match(/.{65536}/g)!).pipe(Stream.encodeText)
      expect((yield* Http.put(url, { body })).status).toBe(201)
      expect((yield* text(url)) === TEXT).toBe(true)
    })

    test(`${scheme}: follows the redirect to a folder`, function* () {
      expect(yield* text(`${origin()}/folder`)).toBe("index")
    })

    test(`${scheme}: does not repeat a POST whose connection is dropped`, function* () {
      const error = yield* Effect.flip(Http.post(`${origin()}/drop`, { json: {} }))
      expect(error).toMatchObject({ reason: { _tag: "Network" }, attempts: 1, sent: true })
    })
  }

  test("reports a 429 with its Retry-After", function* () {
    yield* Http.get(`${server().origin}/limited`)
    const error = yield* Effect.flip(Http.get(`${server().origin}/limited`, { retry: false }))
    expect(error).toMatchObject({ status: 429, transient: true, reason: { headers: { "retry-after": "1" } } })
  })

  test("sends a host name as SNI, and never an address", function* () {
    expect(yield* text(`https://localhost:${server().ports.trusted}/name`)).toBe("TLSv1.3 localhost")
    expect(yield* text(`${secure()}/name`)).toBe("TLSv1.3 ")
  })

  for (const [kind, code] of [
    ["untrusted", "UNABLE_TO_VERIFY_LEAF_SIGNATURE"],
    ["misnamed", "ERR_TLS_CERT_ALTNAME_INVALID"]
  ] as const)
    test(`sends nothing to a server whose certificate is ${kind}`, function* () {
      const error = yield* Effect.flip(Http.get(secure(server().ports[kind])))
      expect(error).toMatchObject({ reason: { _tag: "Tls", code }, attempts: 1, sent: false, transient: false })
    })

  test("reports HTTPS to a plain port as a TLS failure", function* () {
    expect((yield* Effect.flip(Http.get(secure(server().port)))).reason._tag).toBe("Tls")
  })
})
