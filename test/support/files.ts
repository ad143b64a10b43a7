import { spawn } from "node:child_process"
import { mkdtempSync, rmSync, statSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { Effect } from "effect"

/** An empty directory until the scope closes. */
export const temporaryDirectory = Effect.acquireRelease(
  Effect.sync(() => mkdtempSync(join(tmpdir(), "courier-"))),
  (directory) => Effect.sync(() => rmSync(directory, { recursive: true, force: true }))
)

export const fixture = (name: string) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url))

export const modeOf = (path: string) => statSync(path).mode & 0o777

/** Runs `fileWriter.ts` in a process of its own, once it has begun to write. `kill` is `kill -9`. */
export const fileWriter = (kind: "cache" | "cookies", path: string) =>
  Effect.gen(function* () {
    const script = fileURLToPath(new URL("fileWriter.ts", import.meta.url))
    const child = spawn(process.execPath, ["--import", "tsx", script, kind, path], {
      stdio: ["ignore", "pipe", "inherit"]
    })
    const exited = new Promise((resolve) => child.on("exit", resolve))
    const kill = Effect.promise(() => (child.kill("SIGKILL"), exited))
    yield* Effect.addFinalizer(() => kill)
    yield* Effect.promise(() => Promise.race([exited, new Promise((resolve) => child.stdout.once("data", resolve))]))
    return { kill, exitCode: Effect.promise(() => exited) }
  })
