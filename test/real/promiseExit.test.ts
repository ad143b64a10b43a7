import { execFile } from "node:child_process"
import { once } from "node:events"
import { createServer } from "node:http"
import type { AddressInfo } from "node:net"
import { fileURLToPath } from "node:url"
import { promisify } from "node:util"
import { expect, it, onTestFinished } from "vitest"

const SCRIPT = `
import { createClient } from "effect-courier/promise"
const api = createClient({ baseUrl: process.argv[1] })
console.log(await (await api.get("/")).text())
for await (const chunk of (await api.stream("GET", "/endless")).body) break
await api.get("/")
`

it("lets a process exit that never closes its Promise client", async () => {
  const server = createServer({ keepAliveTimeout: 600_000 }, ({ url }, response) =>
    url === "/endless" ? response.write("first") : response.end("ok")
  )
  await once(server.listen(0, "127.0.0.1"), "listening")
  onTestFinished(() => server.close().closeAllConnections())
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const env = { ...process.env, TSX_TSCONFIG_PATH: fileURLToPath(new URL("support/tsconfig.json", import.meta.url)) }
  const args = ["--import", "tsx", "--input-type=module", "-e", SCRIPT, origin]
  expect((await promisify(execFile)(process.execPath, args, { env, timeout: 30_000 })).stdout).toBe("ok\n")
})
