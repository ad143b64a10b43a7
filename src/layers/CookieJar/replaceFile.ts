import { randomUUID } from "node:crypto"
import { type FileHandle, mkdir, open, readdir, realpath, rename, rmdir, stat, unlink } from "node:fs/promises"
import { join } from "node:path"
import { setTimeout as sleep } from "node:timers/promises"
import { OWNER_ONLY_DIRECTORY, OWNER_ONLY_FILE, quietly, unlessMissing } from "../platform/files.js"

const CLAIM_NAME = /^[\da-f-]{36}\.tmp$/
/** A claim this old has lost its process. */
const ABANDONED_MS = 5000
const PATIENCE_MS = 2 * ABANDONED_MS

const isUncontested = async (lock: string, own: string): Promise<boolean> => {
  const rivals = (await readdir(lock)).filter((name) => name !== own && CLAIM_NAME.test(name))
  for (const name of rivals) {
    const stats = await unlessMissing(stat(join(lock, name)))
    if (stats && Math.abs(Date.now() - stats.mtimeMs) > ABANDONED_MS) await unlessMissing(unlink(join(lock, name)))
  }
  return rivals.length === 0
}

const fill = async (file: FileHandle, content: string): Promise<void> => {
  await file.writeFile(content)
  await file.sync()
}

/**
 * Replaces a file in one step, while no other process does. `produce` runs under the lock.
 *
 * A writer puts a claim in the folder `<path>.lock`, and holds the lock if it finds no other claim there. The claim
 * is also the file that is renamed into place. So a writer that stalled, and whose claim was removed as abandoned,
 * cannot overwrite what came after it.
 */
export const replaceFile = async (path: string, produce: () => Promise<string>): Promise<void> => {
  // A rename would replace a symbolic link and not what it points to.
  const target = (await unlessMissing(realpath(path))) ?? path
  const lock = `${target}.lock`
  const giveUpAt = performance.now() + PATIENCE_MS
  while (performance.now() < giveUpAt) {
    const name = `${randomUUID()}.tmp`
    const claim = join(lock, name)
    // Whoever leaves the folder empty removes it, perhaps between these two steps.
    await unlessMissing(mkdir(lock, { recursive: true, mode: OWNER_ONLY_DIRECTORY }))
    const file = await unlessMissing(open(claim, "wx", OWNER_ONLY_FILE))
    try {
      if (file && (await isUncontested(lock, name))) {
        await fill(file, await produce())
        await file.close()
        await rename(claim, target)
        return
      }
    } finally {
      if (file) await quietly(file.close())
      await quietly(unlink(claim))
      await quietly(rmdir(lock))
    }
    await sleep(5 + Math.random() * 45)
  }
  throw new Error("another process holds its lock")
}
