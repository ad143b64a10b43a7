import { randomUUID } from "node:crypto"
import { mkdir, open, readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises"
import { dirname, join } from "node:path"
import { unlessMissing } from "../../layers/platform/files.js"
import { decodeText } from "../../rules/text.js"

/** What the file holds, without what a checkout on Windows or an editor adds: CRLF and a byte order mark. */
export const readOutput = async (path: string): Promise<string | undefined> => {
  const stats = await unlessMissing(stat(path))
  if (stats === undefined || !(stats.isFile() || stats.isDirectory())) return undefined
  return decodeText(await readFile(path)).replaceAll("\r\n", "\n")
}

export const isSameFile = async (one: string, other: string): Promise<boolean> => {
  const [a, b] = await Promise.all([one, other].map((path) => realpath(path).catch(() => undefined)))
  return a !== undefined && a === b
}

/** Replaces the file in one step, so that a failure leaves it as it was. Its mode, and a link to it, are kept. */
export const writeOutput = async (path: string, code: string): Promise<void> => {
  const old = await unlessMissing(stat(path))
  // A rename would replace a device or a pipe.
  if (old !== undefined && !old.isFile()) return writeFile(path, code)
  const target = old === undefined ? path : await realpath(path)
  await mkdir(dirname(target), { recursive: true })
  const draft = join(dirname(target), `.courier-${randomUUID()}.tmp`)
  const file = await open(draft, "wx")
  try {
    try {
      await file.writeFile(code)
      if (old !== undefined) await file.chmod(old.mode)
      await file.sync()
    } finally {
      await file.close()
    }
    await rename(draft, target)
  } finally {
    await rm(draft, { force: true })
  }
}
