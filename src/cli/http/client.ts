import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as LogLevel from "effect/LogLevel"
import type * as Scope from "effect/Scope"
import { type Client, type ClientOptions, Courier, Http, type HttpRequest } from "../../entries/index.js"
import { messageOf } from "../../rules/InputError.js"
import { noProxyMatcher } from "../../rules/url/hostPatterns.js"
import { bareHostname, portOf } from "../../rules/url/url.js"
import { Failure, usageError } from "../frame/exit.js"
import { warn } from "../frame/output.js"
import { dialerOf } from "./detours.js"
import { exists, readSecret, readSource } from "./files.js"
import type { ConnectionFlags } from "./flags.js"

type TlsOptions = NonNullable<ClientOptions["tls"]>

const pemOf = (path: string | undefined): Effect.Effect<Buffer | undefined, Failure> =>
  path === undefined ? Effect.succeed(undefined) : readSource(path)

/** `--cert` is FILE or FILE:PASSWORD. A colon in the name is written `\:`, and needs no mark if such a file exists. */
const identityOf = (flags: ConnectionFlags): Effect.Effect<TlsOptions, Failure> =>
  Effect.gen(function* () {
    if (flags.cert === undefined) return flags.key === undefined ? {} : yield* usageError("--key needs --cert")
    const split = (yield* exists(flags.cert)) ? null : /^((?:[a-z]:[\\/])?(?:\\:|[^:])*)(?::(.*))?$/is.exec(flags.cert)
    const cert = yield* readSource(split?.[1]?.replaceAll("\\:", ":") ?? flags.cert)
    const passphrase = flags.pass === undefined ? split?.[2] : yield* readSecret(flags.pass)
    const isPkcs12 = flags.certType ? flags.certType === "P12" : cert[0] === 0x30 && !cert.includes("-----BEGIN")
    if (!isPkcs12) return { cert, key: (yield* pemOf(flags.key)) ?? cert, passphrase }
    if (flags.key !== undefined)
      return yield* usageError("--key cannot be used with a PKCS#12 file, which holds the key")
    return { pfx: cert, passphrase }
  })

const proxyOf = ({ proxy: url, proxyUser, noproxy }: ConnectionFlags): Effect.Effect<ClientOptions["proxy"], Failure> =>
  Effect.gen(function* () {
    if (url === "" || noproxy === "*") return false
    if (url === undefined) {
      if (proxyUser !== undefined) return yield* usageError("--proxy-user needs --proxy")
      // As in curl, it takes the place of the variable, which the client reads when it is built.
      if (noproxy !== undefined) process.env.no_proxy = process.env.NO_PROXY = noproxy
      return undefined
    }
    const [username, ...password] = proxyUser?.split(":") ?? []
    const proxy = username === undefined ? url : { url, username, password: password.join(":") }
    if (noproxy === undefined) return proxy
    const isExempt = noProxyMatcher(noproxy)
    return (request: HttpRequest) => !isExempt(bareHostname(request.url), portOf(request.url)) && proxy
  })

export const connectionOptions = (flags: ConnectionFlags): Effect.Effect<ClientOptions, Failure> =>
  Effect.gen(function* () {
    if (flags.ipv4 && flags.ipv6) return yield* usageError("--ipv4 cannot be used with --ipv6")
    const tls = { ca: yield* pemOf(flags.cacert), ...(yield* identityOf(flags)) }
    if (flags.insecure && !flags.silent) yield* warn("--insecure: the server's certificate is not checked")
    const family = flags.ipv4 ? 4 : flags.ipv6 ? 6 : undefined
    const hasDetours = flags.unixSocket === undefined && flags.resolve.length + flags.connectTo.length > 0
    return {
      tls: { ...tls, insecure: flags.insecure, minVersion: flags["tlsv1.3"] ? "TLSv1.3" : undefined },
      proxy: yield* proxyOf(flags),
      socketPath: flags.unixSocket,
      ...(hasDetours ? { pool: { dialer: dialerOf(flags.connectTo, flags.resolve, family) } } : { dns: { family } }),
      http2: flags.http2PriorKnowledge ? "prior-knowledge" : flags["http1.1"] && !flags.http2 ? false : undefined,
      timeout: { total: flags.maxTime, connect: flags.connectTimeout },
      redirects: flags.maxRedirs,
      telemetry: false,
      shutdownGrace: 0
    }
  })

const FLAG_OF_OPTION: Readonly<Record<string, string>> = {
  "tls.ca": "--cacert",
  "tls.cert": "--cert",
  "tls.pfx": "--cert",
  "tls.key": "--key",
  "tls.passphrase": "--pass",
  passphrase: "--pass",
  proxy: "--proxy",
  socketPath: "--unix-socket"
}

/** A client refuses a wrong option with a defect that names it. */
const refusal = (defect: unknown): Failure => {
  const text = messageOf(defect)
  const message = text.replace(
    /(?:option |a )?"([\w.]+)(?:\[0\])?"/g,
    (all, name: string) => FLAG_OF_OPTION[name] ?? all
  )
  return new Failure({ exit: text.includes('"tls.') ? "file" : "usage", message })
}

export const openClient = (
  options: ClientOptions,
  services: Layer.Layer<never> = Layer.empty
): Effect.Effect<Client, Failure, Scope.Scope> =>
  Layer.build(Layer.provide(Courier.layer(options), services)).pipe(
    Effect.map(Context.get(Http)),
    // Its warning of `tls.insecure` speaks of options, and has been given in the words of flags.
    Logger.withMinimumLogLevel(LogLevel.Error),
    Effect.catchAllDefect((defect) => Effect.fail(refusal(defect)))
  )
