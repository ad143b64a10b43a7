// What the app's workload needs of Effect 3. Its twin has the same for Effect 4.
import { Schema } from "effect"

class Invoice extends Schema.Class("Invoice")({
  number: Schema.Int.pipe(Schema.brand("InvoiceNumber")),
  status: Schema.Literal("draft", "sent", "paid"),
  issued: Schema.Date,
  due: Schema.propertySignature(Schema.NonNegativeInt).pipe(Schema.fromKey("amount_due")),
  memo: Schema.optional(Schema.String),
  payer: Schema.Struct({ id: Schema.Int, email: Schema.NonEmptyString }),
  labels: Schema.Array(Schema.String)
}) {}

export const Page = Schema.Struct({ cursor: Schema.NullOr(Schema.String), invoices: Schema.Array(Invoice) })

export const importOwnClient = async () => ({
  ...(await import("@effect/platform")),
  ...(await import("@effect/platform-node/NodeHttpClient"))
})

/** It is among the repository's packages. */
export const installOwnClient = () => undefined

/** The most that a call may cost, as a share of another client's. */
export const APP_BOUNDS = { "app-undici": 1.5, "app-effect": 0.33 }
