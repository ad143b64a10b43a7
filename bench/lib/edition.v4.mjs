import { execFileSync } from "node:child_process"
import { existsSync, readFileSync } from "node:fs"
import { createRequire } from "node:module"
import { join } from "node:path"
import { fileURLToPath, pathToFileURL } from "node:url"
import { Schema } from "effect"

class Invoice extends Schema.Class("Invoice")({
  number: Schema.Int.pipe(Schema.brand("InvoiceNumber")),
  status: Schema.Literals(["draft", "sent", "paid"]),
  issued: Schema.DateFromString,
  due: Schema.Int.check(Schema.isGreaterThanOrEqualTo(0)),
  memo: Schema.optional(Schema.String),
  payer: Schema.Struct({ id: Schema.Int, email: Schema.NonEmptyString }),
  labels: Schema.Array(Schema.String)
}) {}

const invoices = Schema.Array(Invoice.pipe(Schema.encodeKeys({ due: "amount_due" })))
export const Page = Schema.Struct({ cursor: Schema.NullOr(Schema.String), invoices })

const root = fileURLToPath(new URL("../..", import.meta.url))
/** The repository has Effect 3's platform. From here, Effect 4's finds the edition's `effect`. */
const PEERS = join(root, ".peers")

export const installOwnClient = () => {
  if (existsSync(PEERS)) return
  const { effect } = JSON.parse(readFileSync(join(root, "package.json"), "utf8")).devDependencies
  const args = ["install", "--prefix", PEERS, "--legacy-peer-deps", "--silent", `@effect/platform-node@${effect}`]
  execFileSync("npm", args, { stdio: "inherit" })
}

export const importOwnClient = async () => {
  const file = createRequire(join(PEERS, "/")).resolve("@effect/platform-node/NodeHttpClient")
  return { ...(await import("effect/http")), ...(await import(pathToFileURL(file).href)) }
}

export const APP_BOUNDS = { "app-effect": 0.6 }
