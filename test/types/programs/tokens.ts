import { Config, type ConfigError, Context, Effect, type Layer } from "effect"
import { RotatingToken } from "effect-courier"
import { OAuth } from "effect-courier/oauth"
import { pin } from "./pin.js"

class Vault extends Context.Tag("Vault")<Vault, { readonly token: string }>() {}

const origin = "https://api.example.com"
const fetch = () => Effect.succeed({ token: "a" })
const client = { origin, issuer: "https://id.example.com", clientId: "a" }

pin(
  RotatingToken.layer({
    origin,
    refreshToken: Config.redacted("REFRESH_TOKEN"),
    fetch: ({ send }) => Effect.zipRight(send("POST", origin), Vault)
  })
).is<Layer.Layer<never, ConfigError.ConfigError, Vault>>(true)
pin(OAuth.layer({ ...client, clientSecret: "b", onRefresh: ({ expiresAt }) => Effect.log(expiresAt) })).is<
  Layer.Layer<never>
>(true)

// @ts-expect-error A mistyped option is refused.
RotatingToken.layer({ origin, fetch, refreshBefor: "1 minute" })
// @ts-expect-error A mistyped option is refused.
OAuth.layer({ ...client, clientSecret: "b", scopes: ["read"] })
