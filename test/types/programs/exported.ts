// Whatever an app exports with an inferred type must be possible to name in its declarations.
import { Config, Effect, type Schema } from "effect"
import * as Courier from "effect-courier"
import { MockTransport, Reply } from "effect-courier/testing"
import { NoSuchUser, User } from "./sample.js"

const { ApiKey, BasicAuth, Bearer, Http, HttpResponse } = Courier
const origin = "https://api.test"

export class Api extends Effect.Service<Api>()("Api", {
  effect: Effect.map(Http, (http) => ({
    client: http.with({ errors: { 404: NoSuchUser } }),
    get: http.get,
    stream: http.stream,
    with: http.with,
    state: http.state,
    whole: http.get("/", { schema: User, response: true }),
    events: http.stream("GET", "/"),
    load: <A, I>(schema: Schema.Schema<A, I>) => http.get("/", { schema })
  }))
}) {}

export const layers = [
  Bearer.layer({ origin, token: Config.redacted("TOKEN") }),
  BasicAuth.layer({ origin, username: "", password: "" }),
  ApiKey.layer({ origin, key: "" })
] as const
export const credential = Bearer.make({ origin, token: "" })
export const spread = { ...HttpResponse.make() }
export const bodies = [Courier.Body.encode(User, { id: 1, login: "" }), Courier.Body.file("a")] as const
export const reasonOf = (error: Courier.HttpError) => error.reason
export const statusOf = ({ reason }: Courier.HttpError) => (reason._tag === "Status" ? reason : undefined)
export const retryOf = (event: Courier.HttpEvent) => (event._tag === "Retry" ? event : undefined)
export const partsOf = ({ headers, body }: Courier.HttpRequest) => ({ headers, body })
export const routes = { "GET /": [Reply.json(1), Reply.never] }
export const sent = MockTransport.requests
export const { fail, raw } = Reply
