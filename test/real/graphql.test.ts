import { describe, expect, it } from "@effect/vitest"
import { Effect, Schema, Stream } from "effect"
import { GraphQL } from "effect-courier"
import { parse } from "graphql"
import { createGraphQLError, createSchema, createYoga } from "graphql-yoga"
import { httpServer, liveClient, until } from "../support/servers.js"

const typeDefs = `
  type User { name: String!, email: String }
  type Query { user(name: String!): User }
  type Mutation { rename(name: String!): String! }
  type Subscription { count(to: Int!): Int! }`

const resolvers = {
  Query: { user: (_, { name }) => ({ name }) },
  Mutation: { rename: (_, { name }) => name },
  User: {
    email: () => {
      throw createGraphQLError("not yours", { extensions: { code: "FORBIDDEN" } })
    }
  },
  Subscription: {
    count: {
      async *subscribe(_, { to }) {
        for (let count = 1; count <= to; count++) {
          yield { count }
          await new Promise((resolve) => setTimeout(resolve, 5))
        }
      }
    }
  }
}

/** graphql-yoga, behind a gateway that fails the first `outages` requests. */
const serve = (outages = 0) =>
  Effect.gen(function* () {
    const yoga = createYoga({ schema: createSchema({ typeDefs, resolvers }), graphiql: false, logging: false })
    const server = yield* httpServer((request, response) =>
      outages-- > 0 ? response.writeHead(502).end() : yoga(request, response)
    )
    return { server, client: yield* liveClient({ baseUrl: server.url, retry: { attempts: 3 } }) }
  })

describe("GraphQL against graphql-yoga", () => {
  it.scopedLive("runs a parsed query with fragments, through an outage", () =>
    Effect.gen(function* () {
      const { client } = yield* serve(1)
      const document = parse("query U($name: String!) { me: user(name: $name) { ...F } } fragment F on User { name }")
      expect(yield* GraphQL.request("/graphql", document, { client, variables: { name: "é" } })).toEqual({
        me: { name: "é" }
      })
    })
  )

  it.scopedLive("does not repeat a mutation", () =>
    Effect.gen(function* () {
      const { client } = yield* serve(1)
      const rename = GraphQL.request("/graphql", 'mutation { rename(name: "b") }', { client })
      expect(yield* Effect.flip(rename)).toMatchObject({ status: 502, attempts: 1 })
      expect(yield* rename).toEqual({ rename: "b" })
    })
  )

  it.scopedLive("gives partial data, with typed errors", () =>
    Effect.gen(function* () {
      const options = {
        client: (yield* serve()).client,
        errorSchema: Schema.Struct({ code: Schema.Literal("FORBIDDEN") })
      }
      const query = '{ user(name: "a") { name email } }'
      const data = { user: { name: "a", email: null } }
      const errors = [{ message: "not yours", path: ["user", "email"], detail: { code: "FORBIDDEN" } }]
      expect(yield* GraphQL.request("/graphql", query, { ...options, partial: true })).toMatchObject({ data, errors })
      const error = yield* Effect.flip(GraphQL.request("/graphql", query, options))
      expect([error.data, error.errors]).toMatchObject([data, errors])
      expect(error.message).toMatch(/failed at user.email: not yours$/)
    })
  )

  it.scopedLive("reports a document that the server refuses", () =>
    Effect.gen(function* () {
      const { client } = yield* serve()
      for (const call of [
        GraphQL.request("/graphql", "{ nope }", { client }),
        Stream.runDrain(GraphQL.subscribe("/graphql", "subscription { nope }", { client }))
      ]) {
        const error = yield* Effect.flip(call)
        expect([error._tag, error.message]).toEqual([
          "GraphQLError",
          expect.stringContaining('Cannot query field "nope"')
        ])
      }
    })
  )

  it.scopedLive("follows a subscription to its end, or hangs up", () =>
    Effect.gen(function* () {
      const { client, server } = yield* serve()
      const count = (to) =>
        GraphQL.subscribe("/graphql", "subscription ($to: Int!) { count(to: $to) }", { client, variables: { to } })
      expect([...(yield* Stream.runCollect(Stream.take(count(10_000), 1)))]).toEqual([{ count: 1 }])
      yield* until(() => server.open.size === 0)
      expect([...(yield* Stream.runCollect(count(3)))]).toEqual([{ count: 1 }, { count: 2 }, { count: 3 }])
    })
  )
})
