import { execFileSync } from "node:child_process"
import { randomUUID } from "node:crypto"
import { join } from "node:path"

/** Paths of PEM files. */
export interface Certificate {
  readonly cert: string
  readonly key: string
}

const create = (dir: string, subject: string, args: ReadonlyArray<string>): Certificate => {
  const stem = join(dir, randomUUID())
  const files = { cert: `${stem}.pem`, key: `${stem}.key` }
  const request = "req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256".split(" ")
  execFileSync("openssl", [...request, "-subj", `/CN=${subject}`, "-out", files.cert, "-keyout", files.key, ...args], {
    stdio: "pipe"
  })
  return files
}

/** A new CA, which nothing trusts. */
export const authority = (dir: string) => create(dir, `Test CA ${randomUUID()}`, [])

/** The CA that the test processes trust: see `trust.ts`. */
export const trustedAuthority = (): Certificate => {
  const { NODE_EXTRA_CA_CERTS: cert, COURIER_TEST_CA_KEY: key } = process.env
  if (cert === undefined || key === undefined) throw new Error("The test CA is missing. Install openssl.")
  return { cert, key }
}

/** A certificate for a server or a client. */
export const leaf = (dir: string, ca: Certificate, names = ["DNS:localhost", "IP:127.0.0.1"]) =>
  create(dir, "Test leaf", [
    ...["-CA", ca.cert, "-CAkey", ca.key],
    ...["-addext", "basicConstraints=critical,CA:FALSE", "-addext", `subjectAltName=${names.join(",")}`]
  ])
