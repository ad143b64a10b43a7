import { Context, Data, type Effect, Schema, type Stream } from "effect"
import {
  type CallError,
  type Client,
  type DecodedResponse,
  GraphQL,
  type Http,
  type HttpResponse,
  LongPoll,
  Ndjson,
  Sse
} from "effect-courier"
import type { DocumentNode, TypedQueryDocumentNode } from "graphql"
import { pin } from "./pin.js"

class Gone extends Data.TaggedError("Gone") {}
class Tenant extends Context.Tag("Tenant")<Tenant, string>() {}
declare const client: Client<Gone, Tenant>
const schema = Schema.Number

pin(Sse.stream("GET", "/")).is<Stream.Stream<Sse.Event, CallError, Http>>(true)
pin(Sse.stream("POST", "/{id}", { path: { id: 1 }, json: {}, schema, errors: { 410: () => new Gone() } })).is<
  Stream.Stream<Sse.Event<number>, CallError | Gone, Http>
>(true)
pin(Sse.stream("GET", "/", { client, end: ({ event }) => event === "bye" })).is<
  Stream.Stream<Sse.Event, CallError | Gone, Tenant>
>(true)
// @ts-expect-error: the path is missing
Sse.stream("GET", "/{id}")
// @ts-expect-error: no such option
Sse.stream("GET", "/", { reconect: true })

pin(Ndjson.stream("GET", "/")).is<Stream.Stream<unknown, CallError, Http>>(true)
pin(Ndjson.stream("GET", "/", { schema })).is<Stream.Stream<number, CallError, Http>>(true)
pin(LongPoll.stream("/")).is<Stream.Stream<HttpResponse, CallError, Http>>(true)
pin(LongPoll.stream("/", { schema, response: true })).is<Stream.Stream<DecodedResponse<number>, CallError, Http>>(true)

type User = { name: string }
interface TypedDocumentNode<A, V> extends DocumentNode {
  __apiType?: (variables: V) => A
}
declare const byId: TypedDocumentNode<User, { id: number }>
declare const me: TypedQueryDocumentNode<User, { verbose?: boolean }>
declare const untyped: DocumentNode

pin(GraphQL.request("/", byId, { variables: { id: 1 } })).is<
  Effect.Effect<User, GraphQL.GraphQLError<User> | CallError, Http>
>(true)
pin(GraphQL.subscribe("/", me)).is<Stream.Stream<User, GraphQL.GraphQLError<User> | CallError, Http>>(true)
pin(GraphQL.request("/", untyped, { variables: { a: 1 } })).is<
  Effect.Effect<unknown, GraphQL.GraphQLError | CallError, Http>
>(true)
pin(GraphQL.request("/", "{ a }", { schema, errorSchema: Schema.String, partial: true })).is<
  Effect.Effect<GraphQL.Result<number, string>, GraphQL.GraphQLError<number, string> | CallError, Http>
>(true)
// @ts-expect-error: the variables are missing
GraphQL.request("/", byId)
// @ts-expect-error: a variable has the wrong type
GraphQL.request("/", byId, { variables: { id: "1" } })

export const events = Sse.stream("GET", "/", { schema })
export const user = GraphQL.request("/", me, { partial: true })
