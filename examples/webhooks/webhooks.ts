// Delivers events at least once, signed as Standard Webhooks (https://www.standardwebhooks.com).
import { Cause, Effect, Redacted } from "effect"
import { Backoff, Courier, HmacAuth, Http } from "effect-courier"
import type { Delivery } from "./Delivery.js"
import { openQueue } from "./queue.js"

export interface Customer {
  readonly id: string
  /** The customer chose it, so it may lead anywhere. */
  readonly url: string
  /** `whsec_`, and then the key in base64. */
  readonly secret: Redacted.Redacted
}

export interface Event {
  /** Sent as `webhook-id` on every attempt, so that a customer can drop repeats. */
  readonly id: string
  readonly type: string
  readonly timestamp: Date
  readonly data: unknown
}

/** `standInPort` lets the example reach its customers on loopback. In production, write `allow: "public"`. */
export const webhookClient = (standInPort: number) =>
  Courier.layer({
    allow: (address, { isPublic, port }) => isPublic || (address === "127.0.0.1" && port === standInPort),
    // A proxy from the environment would resolve names where `allow` cannot see.
    proxy: false,
    redirects: false,
    timeout: "15 seconds",
    // The worker retries and backs off for each customer apart, while many customers may share a host.
    retry: false,
    breaker: false,
    // Only the status counts, so a huge or garbled answer must not fail a delivery.
    maxBodyBytes: { limit: 4096, truncate: true },
    decompress: false
  })

/** It signs as the request is sent, so the timestamp is fresh however long the event has waited. */
const signature = ({ url, secret }: Customer, id: string) =>
  HmacAuth.make({
    origin: new URL(url).origin,
    secret: Redacted.make(Redacted.value(secret).replace(/^whsec_/, "")),
    secretEncoding: "base64",
    timestampHeader: "webhook-timestamp",
    timestamp: (now) => String(Math.floor(now.getTime() / 1000)),
    text: ({ timestamp, body }) => [`${id}.${timestamp}.`, body],
    signatureHeader: "webhook-signature",
    encoding: "base64",
    format: (mac) => `v1,${mac}`
  })

const send = (customer: Customer, { id, body }: typeof Delivery.Type) =>
  Http.post(customer.url, {
    name: "deliver webhook",
    headers: { "content-type": "application/json", "webhook-id": id },
    body,
    // The client keeps a Retry-After per credential, so one customer's pauses no other on its host.
    credentials: signature(customer, id)
  })

/** In one shared queue, the backlog of a customer who is down would come to occupy every worker. */
const queueOf = (customer: Customer) => openQueue(`webhooks:${customer.id}`)

/** Succeeds once the event is stored. After a failure or a crash, publish it again: the queue knows it by its id. */
export const publish = (customer: Customer, { id, ...payload }: Event) =>
  Effect.gen(function* () {
    const queue = yield* queueOf(customer)
    yield* queue.offer({ id, body: JSON.stringify(payload) }, { id: `${customer.id}:${id}` })
  }).pipe(Effect.timeout("10 seconds"))

/** A customer's one worker, which runs until interrupted. A failed event goes to the back, and the worker pauses. */
export const deliverTo = (customer: Customer) =>
  Effect.flatMap(queueOf(customer), (queue) =>
    queue
      .take((delivery) => send(customer, delivery))
      .pipe(
        // A defect, such as a URL that does not parse, must not end the worker either.
        Effect.sandbox,
        Effect.tapError((cause) => Effect.logWarning(`${customer.id}: ${String(Cause.squash(cause))}`)),
        Effect.retry(Backoff.equalJitter({ base: "500 millis", max: "10 minutes" })),
        Effect.forever
      )
  )
