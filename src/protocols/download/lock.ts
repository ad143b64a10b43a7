import { createHash, randomUUID } from "node:crypto"
import { mkdir, readdir, rmdir, stat, unlink, utimes, writeFile } from "node:fs/promises"
import { hostname } from "node:os"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { quietly, unlessMissing } from "../../layers/platform/files.js"
import { type DownloadError, onDisk } from "./DownloadError.js"

const CLAIM_NAME = /^v1\.([\da-f]{16})\.(\d+)\.[\da-f-]{36}$/
const HEARTBEAT_MS = 5000
const ABANDONED_MS = 30_000

export interface Lock {
  /** Rejects if the lock has passed to another download, because this process stalled. */
  readonly confirm: () => Promise<void>
}

const thisHost = (): string => createHash("sha256").update(hostname()).digest("hex").slice(0, 16)

const hasEnded = (pid: number): boolean => {
  try {
    return !process.kill(pid, 0)
  } catch (thrown) {
    return (thrown as { code?: unknown }).code === "ESRCH"
  }
}

/** Removes a claim whose process has ended or fallen silent. */
const stands = async (folder: string, name: string): Promise<boolean> => {
  const [, host, pid] = CLAIM_NAME.exec(name) ?? []
  const stats = host === undefined ? undefined : await unlessMissing(stat(join(folder, name)))
  if (stats === undefined) return false
  const isAbandoned =
    (host === thisHost() && hasEnded(Number(pid))) || Math.abs(Date.now() - stats.mtimeMs) > ABANDONED_MS
  if (isAbandoned) await unlessMissing(unlink(join(folder, name)))
  return !isAbandoned
}

/**
 * Waits until no other download, in any process, has this path, and holds it until the scope closes. A download puts
 * a claim in the folder `<path>.part.lock`, and has the lock if no other claim stands there.
 */
export const lock = (path: string): Effect.Effect<Lock, DownloadError, Scope.Scope> =>
  Effect.gen(function* () {
    const folder = `${path}.part.lock`
    const name = `v1.${thisHost()}.${String(process.pid)}.${randomUUID()}`
    const claim = join(folder, name)
    const touch = (): Promise<void> => utimes(claim, new Date(), new Date())

    const tryToClaim = async (): Promise<boolean> => {
      // Whoever leaves the folder empty removes it, perhaps between these two steps.
      await mkdir(folder).catch((thrown: unknown) => {
        if ((thrown as { code?: unknown }).code !== "EEXIST") throw thrown
      })
      if (!(await unlessMissing(writeFile(claim, "").then(() => true)))) return false
      const rivals = (await readdir(folder)).filter((other) => other !== name)
      if (!(await Promise.all(rivals.map((other) => stands(folder, other)))).includes(true)) return true
      await unlessMissing(unlink(claim))
      return false
    }

    yield* Effect.acquireRelease(
      Effect.sync(() => setInterval(() => void quietly(touch()), HEARTBEAT_MS).unref()),
      (heartbeat) =>
        Effect.promise(async () => {
          clearInterval(heartbeat)
          await quietly(unlink(claim))
          await quietly(rmdir(folder))
        })
    )
    // Real time, as the other process does not live by this one's Clock.
    while (!(yield* onDisk(path, tryToClaim))) yield* Effect.promise(() => sleep(20 + Math.random() * 180))
    return {
      confirm: async () => {
        if (await unlessMissing(touch().then(() => true))) return
        throw Object.assign(new Error("another download has taken over its lock"), { code: "EBUSY" })
      }
    }
  })
