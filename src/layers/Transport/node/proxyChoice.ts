import { createHmac, randomBytes } from "node:crypto"
import type { HeaderRecord } from "../../../rules/http/headers.js"
import { noProxyMatcher } from "../../../rules/url/hostPatterns.js"
import { messageOf } from "../../../rules/InputError.js"
import { RecentMap } from "../../../rules/collections/RecentMap.js"
import { bareHostname, portOf } from "../../../rules/url/url.js"
import type { HttpRequest } from "../../../schemas/HttpRequest.js"
import { TransportError } from "../../../schemas/TransportError.js"
import type { KeyedProxy, Proxy } from "../../../net/connect/proxy.js"
import { type ProxySettings, readProxyServer } from "../options/proxy.js"

const URLS_KEPT = 100

export interface ChosenProxy extends KeyedProxy {
  /** The password and the headers' values, under names that a `Redactor` takes for secret. */
  readonly secrets: HeaderRecord
}

export type ChooseProxy = (request: HttpRequest, backend: string) => ChosenProxy | undefined

let salt: Buffer | undefined

const withKey = (proxy: Proxy): ChosenProxy => {
  const digest = createHmac("sha256", (salt ??= randomBytes(16))).update(JSON.stringify([proxy.login, proxy.headers]))
  const values = [proxy.login?.[1] ?? "", ...Object.values(proxy.headers)]
  const secrets = Object.fromEntries(values.map((value, index) => [`secret-${String(index)}`, value]))
  return { ...proxy, secrets, key: `${proxy.label}#${digest.digest("base64url").slice(0, 22)}` }
}

const unusable = (message: string): TransportError =>
  new TransportError({ reason: "InvalidRequest", code: "EINVAL", message, sent: false })

const fromEnvironment = (env: NodeJS.ProcessEnv): ChooseProxy | undefined => {
  // Under CGI, a caller's "Proxy" header arrives as HTTP_PROXY.
  const isSet = (name: string): boolean => !!env[name]?.trim() && !(name === "HTTP_PROXY" && env.REQUEST_METHOD)
  const firstSet = (...names: ReadonlyArray<string>): string | undefined =>
    names.flatMap((name) => [name, name.toUpperCase()]).find(isSet)
  // A bad value fails only the calls that would use it, and never lets them go direct.
  const proxyIn = (name: string | undefined): ChosenProxy | string | undefined => {
    try {
      return name && withKey(readProxyServer(env[name], name))
    } catch (thrown) {
      return messageOf(thrown).replace(/^option/, "the environment variable")
    }
  }
  const plain = proxyIn(firstSet("http_proxy", "all_proxy"))
  const secure = proxyIn(firstSet("https_proxy", "all_proxy"))
  if (!plain && !secure) return undefined
  const isExempt = noProxyMatcher(env[firstSet("no_proxy") ?? "no_proxy"] ?? "")
  const exemptions = new RecentMap<boolean>(URLS_KEPT)
  const exempts = (origin: string): boolean => {
    const url = new URL(origin)
    return isExempt(bareHostname(url), portOf(url))
  }
  return ({ url }, backend) => {
    const proxy = backend.startsWith("https:") ? secure : plain
    if (!proxy || exemptions.obtain(backend, exempts) || exemptions.obtain(url.origin, exempts)) return undefined
    if (typeof proxy === "string") throw unusable(proxy)
    return proxy
  }
}

const fromFunction = (choose: (request: HttpRequest) => unknown): ChooseProxy => {
  const known = new RecentMap<ChosenProxy>(URLS_KEPT)
  const parse = (value: unknown): ChosenProxy => withKey(readProxyServer(value, "proxy"))
  return (request) => {
    try {
      const chosen = choose(request)
      if (chosen === false || chosen === undefined) return undefined
      if (chosen instanceof Promise) {
        chosen.catch(() => undefined)
        throw new Error("it must return a value, not a Promise")
      }
      return typeof chosen === "string" ? known.obtain(chosen, parse) : parse(chosen)
    } catch (thrown) {
      throw unusable(`the "proxy" function failed: ${messageOf(thrown)}`)
    }
  }
}

/** Gives nothing when no request can have a proxy. The environment is read here, once. */
export const proxyChooser = (settings: ProxySettings): ChooseProxy | undefined => {
  if (settings === undefined) return fromEnvironment(process.env)
  if (typeof settings === "function") return fromFunction(settings)
  const proxies = settings.map(withKey)
  let turn = -1
  return proxies.length === 0 ? undefined : () => proxies[(turn = (turn + 1) % proxies.length)]
}
