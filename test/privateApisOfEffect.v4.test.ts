// The rows of docs/5-project/private-apis.md on Effect 4.
import { Effect, Redacted, Schema, SchemaIssue } from "effect"
import { HttpClient, HttpClientResponse } from "effect/http"
import { HttpApi, HttpApiClient, HttpApiEndpoint, HttpApiGroup } from "effect/http-api"
import { KeyValueStore } from "effect/persistence/KeyValueStore"
import { expect, it } from "vitest"
import { endpointIn, endpointShown, templated } from "../src/protocols/bridges/endpoint.js"
import { appStore } from "../src/runtime/keyValueStore.js"

it("HttpApiClient puts the endpoint's path, and its secret parts, under the key that the bridge reads", async () => {
  const params = { id: Schema.String, token: Schema.RedactedFromValue(Schema.String) }
  const group = HttpApiGroup.make("users").add(HttpApiEndpoint.get("find", "/users/:id/:token", { params }))
  let endpoint, fallback
  const httpClient = HttpClient.make((request, url, _signal, fiber) => {
    endpoint = endpointIn(fiber.context)
    fallback = templated(url, endpointShown(request, url))
    return Effect.succeed(HttpClientResponse.fromWeb(request, new Response(null, { status: 204 })))
  })
  await HttpApiClient.makeWith(HttpApi.make("api").add(group), { httpClient, baseUrl: "https://a.test" }).pipe(
    Effect.flatMap((client) => client.users.find({ params: { id: "7", token: Redacted.make("secret") } })),
    Effect.runPromise
  )
  expect(endpoint).toEqual({
    template: "/users/:id/:token",
    path: "/users/7/secret",
    sent: "/users/7/secret",
    redacted: expect.stringMatching(/^\/users\/7\/(?!secret)[^/]+$/)
  })
  // Without the key, the secret is still told from the rest.
  expect(fallback.url).toBe("https://a.test/users/7/{_3}")
  expect(Redacted.value(fallback.path._3)).toBe("secret")
})

it("KeyValueStore has the key by which it is known without being loaded", () => {
  expect(appStore().key).toBe(KeyValueStore.key)
})

it("the message for a wrong type is one word and then the type", () => {
  expect(SchemaIssue.defaultLeafHook(new SchemaIssue.InvalidType(Schema.String.ast))).toBe("Expected string")
})
