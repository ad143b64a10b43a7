import { generateKeyPairSync, randomBytes } from "node:crypto"
import { Effect } from "effect"
import Provider from "oidc-provider"
import { httpServer } from "../../support/servers.js"

export const SECRET = "a secret: with % and + that is long enough to sign with"
export const REDIRECT = "https://app.test/back"
export const appKey = generateKeyPairSync("rsa", { modulusLength: 2048 })

const DEVICE = "urn:ietf:params:oauth:grant-type:device_code"

/** oidc-provider on loopback, with a client named after each way to authenticate. `/me` is its protected API. */
export const oidc = Effect.gen(function* () {
  const { url } = yield* httpServer((request, response) => handle(request, response))
  const methods = ["client_secret_basic", "client_secret_post", "client_secret_jwt", "private_key_jwt", "none"]
  const provider = new Provider(url, {
    clients: methods.map((method) => ({
      client_id: method,
      token_endpoint_auth_method: method,
      ...(method.startsWith("client_secret") && { client_secret: SECRET }),
      jwks: { keys: [appKey.publicKey.export({ format: "jwk" })] },
      grant_types: [
        "authorization_code",
        "refresh_token",
        DEVICE,
        ...(method === "none" ? [] : ["client_credentials"])
      ],
      redirect_uris: [REDIRECT]
    })),
    cookies: { keys: ["for tests"] },
    features: {
      clientCredentials: { enabled: true },
      deviceFlow: { enabled: true },
      dPoP: { enabled: true, nonceSecret: randomBytes(32), requireNonce: () => true }
    },
    issueRefreshToken: () => true,
    expiresWithSession: () => false,
    rotateRefreshToken: true
  })
  const handle = provider.callback()
  const grants: Array<string> = []
  provider.on("grant.success", (context) => grants.push(context.oidc.params.grant_type))
  return { issuer: url, provider, grants }
})

/** Plays the user: submits each form of the provider, and gives the URL at which that ends. */
export const signIn = (start: string | URL) =>
  Effect.promise(async () => {
    const cookies = new Map<string, string>()
    let [url, body]: [URL, URLSearchParams?] = [new URL(start)]
    for (let step = 0; step < 20 && url.hostname === "127.0.0.1"; step++) {
      const headers = { cookie: [...cookies.values()].join("; ") }
      const response = await fetch(url, { method: body ? "POST" : "GET", body, headers, redirect: "manual" })
      for (const line of response.headers.getSetCookie()) cookies.set(line.split("=")[0], line.split(";")[0])
      const page = await response.text()
      const location = response.headers.get("location")
      const action = /<form[^>]* action="([^"]+)"/.exec(page)?.[1]
      if (!location && !action) break
      const hidden = [...page.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)].map((match) => match.slice(1))
      body = location ? undefined : new URLSearchParams([...hidden, ["login", "ada"], ["password", "any"]])
      url = new URL(location ?? action, url)
    }
    return url
  })
