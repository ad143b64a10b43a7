import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { liveClient } from "../support/servers.js"
import { leaf, trustedAuthority } from "./support/certificates.js"
import { dnsmasq } from "./support/dnsmasq.js"
import { nginx, presenting } from "./support/nginx.js"
import { describeWith, freePort } from "./support/program.js"
import { LOGIN, microsocks, squid } from "./support/proxies.js"

const site = nginx(async ({ dir, port }) => {
  const tlsPort = await freePort()
  const certificate = leaf(dir, trustedAuthority(), ["DNS:far.test", "DNS:localhost"])
  return {
    more: { tlsPort },
    http: `server {
      listen 127.0.0.1:${port}; listen 127.0.0.1:${tlsPort} ssl http2;
      listen unix:${dir}/http.sock; listen unix:${dir}/https.sock ssl http2;
      ${presenting(certificate)}
      location / { return 200 "$scheme $host [$http_proxy_authorization]"; } }`
  }
})

type Options = Parameters<typeof liveClient>[0]

describeWith(site, "reaching nginx", (server) => {
  const urls = (host: string) => [`http://${host}:${server().port}`, `https://${host}:${server().tlsPort}`]

  /** Both schemes work, twice over, and no login reaches the server. */
  const reaches = (host: string, options: Options) =>
    Effect.gen(function* () {
      const http = yield* liveClient(options)
      for (const url of [...urls(host), ...urls(host)]) {
        const response = yield* http.post(url, { body: "x" })
        expect(yield* response.text).toBe(`${url.split(":")[0]} ${host} []`)
      }
    })

  const failsWith = (reason: object, host: string, options: Options) =>
    Effect.gen(function* () {
      const http = yield* liveClient(options)
      for (const url of urls(host)) expect(yield* Effect.flip(http.get(url))).toMatchObject({ reason })
    })

  it.scopedLive.each(["http", "https"])("%s on a unix socket", (scheme) =>
    Effect.gen(function* () {
      const http = yield* liveClient({ socketPath: `${server().dir}/${scheme}.sock` })
      expect(yield* (yield* http.get(`${scheme}://far.test/`)).text).toBe(`${scheme} far.test []`)
    })
  )

  it.scopedLive("a missing unix socket", () =>
    failsWith({ _tag: "Network", code: "ENOENT" }, "far.test", { socketPath: `${server().dir}/none.sock` })
  )

  describeWith(squid, "through squid", (proxy) => {
    it.scopedLive("over HTTP", () => reaches("far.test", { proxy: { url: proxy().origin, ...LOGIN } }))
    it.scopedLive("over TLS", () =>
      reaches("far.test", { proxy: { url: `https://localhost:${proxy().tlsPort}`, ...LOGIN } })
    )
    it.scopedLive("with CONNECT for all", () =>
      reaches("far.test", { proxy: { url: proxy().origin, ...LOGIN, tunnel: true } })
    )
    it.scopedLive("a wrong password", () =>
      failsWith({ _tag: "Proxy" }, "far.test", { proxy: { url: proxy().origin, ...LOGIN, password: "no" } })
    )
    it.scopedLive("a proxy's certificate must have its name", () =>
      failsWith({ _tag: "Tls" }, "far.test", {
        dns: { overrides: { "proxy.test": "127.0.0.1" } },
        proxy: `https://proxy.test:${proxy().tlsPort}`
      })
    )
  })

  describeWith(microsocks, "through microsocks", (proxy) => {
    const at = (scheme: string) => `${scheme}://127.0.0.1:${proxy().port}`
    const dns = { overrides: { "far.test": "127.0.0.1" } }
    it.scopedLive("socks5", () => reaches("far.test", { dns, proxy: { url: at("socks5"), ...LOGIN } }))
    it.scopedLive("socks5h", () => reaches("localhost", { proxy: { url: at("socks5h"), ...LOGIN } }))
    it.scopedLive.each([{}, { ...LOGIN, password: "no" }])("a bad login: %#", (login) =>
      failsWith({ _tag: "Proxy", code: "EPROXYAUTH" }, "far.test", { dns, proxy: { url: at("socks5"), ...login } })
    )
  })

  describeWith(dnsmasq(["--host-record=far.test,127.0.0.1,::1"]), "by dnsmasq", (resolver) => {
    const dns = () => ({ servers: [`127.0.0.1:${resolver().port}`] })
    it.scopedLive("a name with both families", () => reaches("far.test", { dns: dns() }))
    it.scopedLive("an unknown name", () => failsWith({ code: "ENOTFOUND" }, "none.test", { dns: dns() }))
    it.scopedLive("allow", () => failsWith({ _tag: "Blocked" }, "far.test", { dns: dns(), allow: "public" }))
  })
})
