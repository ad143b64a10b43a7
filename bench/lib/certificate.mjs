import { execFileSync } from "node:child_process"
import { mkdtempSync, readFileSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"

/** A throwaway certificate for 127.0.0.1, which is its own CA. It needs `openssl`. */
export const selfSigned = () => {
  const dir = mkdtempSync(join(tmpdir(), "courier-bench-"))
  try {
    const request = "req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -out cert -keyout key"
    const names = ["-subj", "/CN=bench", "-addext", "subjectAltName=IP:127.0.0.1"]
    execFileSync("openssl", [...request.split(" "), ...names], { cwd: dir, stdio: "pipe" })
    return { cert: readFileSync(join(dir, "cert"), "utf8"), key: readFileSync(join(dir, "key"), "utf8") }
  } finally {
    rmSync(dir, { recursive: true })
  }
}
