/** Writes the security schemes as credential layers. */
import type { JsonObject } from "../Spec.js"
import { call, comment, literal, object } from "./code.js"
import { camel, Names, TAKEN_METHODS } from "./names.js"
import { child, children, entries, type Part, type Reader, text } from "./Reader.js"

const layerOf = (scheme: Part, origin: string): string | undefined => {
  const [type, place = "", name] = [text(scheme, "type"), text(scheme, "in"), text(scheme, "name")]
  if (type === "oauth2" || type === "openIdConnect") return call("Api.bearer", origin)
  if (type === "apiKey" && name !== undefined && ["header", "query", "cookie"].includes(place)) {
    return call("Api.apiKey", origin, literal({ [place]: name }))
  }
  const kind = type === "http" ? (text(scheme, "scheme")?.toLowerCase() ?? "") : ""
  return ["bearer", "basic", "digest"].includes(kind) ? call(`Api.${kind}`, origin) : undefined
}

/** The options of `OAuth.layer` that the spec knows. */
const endpointsOf = (scheme: Part, baseUrl: string | undefined): JsonObject => {
  const absolute = (url: string | undefined): string | undefined =>
    url !== undefined && URL.canParse(url, baseUrl) ? new URL(url, baseUrl).href : undefined
  const first = (name: string): string | undefined =>
    children(scheme, "flows")
      .map((flow) => absolute(text(flow, name)))
      .find(Boolean)
  const all = {
    issuer: absolute(text(scheme, "openIdConnectUrl"))?.replace(/\/\.well-known\/openid-configuration$/, ""),
    tokenEndpoint: first("tokenUrl"),
    authorizationEndpoint: first("authorizationUrl")
  }
  return Object.fromEntries(Object.entries(all).filter((entry): entry is [string, string] => entry[1] !== undefined))
}

/** The service's static members `credentials` and `oauth`, where there are any. */
export const writeSecurity = (reader: Reader, baseUrl: string | undefined): Array<string> => {
  const origin = baseUrl === undefined ? undefined : new URL(baseUrl).origin
  const names = new Names(TAKEN_METHODS, "Scheme")
  const layers: Array<string> = []
  const oauth: Array<string> = []
  for (const [given, part] of entries(child(reader.root, "components"), "securitySchemes")) {
    const scheme = reader.resolve(part)
    const name = names.claim(camel(given, "scheme"))
    const layer = layerOf(scheme, origin === undefined ? "undefined" : literal(origin))
    if (layer !== undefined) layers.push(`${comment([text(scheme, "description")])}${name}: ${layer}`)
    else reader.warn(scheme, 'the security scheme has no layer: use the client\'s "tls" option, or a Signer')
    const endpoints = endpointsOf(scheme, baseUrl)
    if (Object.keys(endpoints).length > 0)
      oauth.push(`${name}: ${literal({ ...(origin !== undefined && { origin }), ...endpoints })}`)
  }
  return [
    ...(layers.length === 0
      ? []
      : [
          `/** A layer for each security scheme, to provide to the client. */\nstatic readonly credentials = ${object(layers)}`
        ]),
    ...(oauth.length === 0
      ? []
      : [
          `/** Options for \`OAuth.layer\`, which fetches and refreshes tokens. */\nstatic readonly oauth = ${object(oauth)}`
        ])
  ]
}
