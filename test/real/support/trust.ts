import { spawnSync } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { authority } from "./certificates.js"

/** Vitest's global setup. Node reads NODE_EXTRA_CA_CERTS only at start, so the CA must precede the workers. */
export default function trustThrowawayAuthority() {
  if (spawnSync("openssl", ["version"]).status !== 0) return
  const dir = mkdtempSync(join(tmpdir(), "courier-ca-"))
  const { cert, key } = authority(dir)
  process.env.NODE_EXTRA_CA_CERTS = cert
  // impit, under HTTP/3, reads this one instead.
  process.env.SSL_CERT_FILE = cert
  process.env.COURIER_TEST_CA_KEY = key
  // Not in the teardown, after which a spare worker may still start and miss the file.
  process.once("exit", () => rmSync(dir, { recursive: true, force: true }))
}
