import { Schema } from "effect"

/** What waits in a queue. It has no URL or secret, so a customer can change those while events wait. */
export const Delivery = Schema.Struct({ id: Schema.String, body: Schema.String })

/** Over three days for a customer who is down. Redis then keeps the event in the list `effectq:QUEUE:failed`. */
export const MAX_ATTEMPTS = 1000

/** A worker renews its lock on an event while it lives. Once the lock expires, another takes the event. */
export interface Locks {
  readonly lockRefreshInterval?: number
  readonly lockExpiration?: number
}
