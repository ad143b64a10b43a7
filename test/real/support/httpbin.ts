import { spawnSync } from "node:child_process"
import type { Program } from "./program.js"

export const httpbin: Program = {
  command: "gunicorn",
  install: "apt-get install gunicorn python3-httpbin",
  isComplete: () => spawnSync("gunicorn", ["--check-config", "httpbin:app"]).status === 0,
  prepare: ({ port }) => ({ args: ["-b", `127.0.0.1:${port}`, "--threads=8", "--graceful-timeout=1", "httpbin:app"] })
}
