import { randomUUID } from "node:crypto"
import { mkdir, open, rename, unlink, utimes, writeFile } from "node:fs/promises"
import { join } from "node:path"
import { isMissing, OWNER_ONLY_DIRECTORY, OWNER_ONLY_FILE, quietly, unlessMissing } from "../platform/files.js"
import { decode, encode, FOLDER, HEADER_BYTES, nameOf } from "./cacheFile.js"
import { ChangeQueue } from "./ChangeQueue.js"
import { Sweeper } from "./Sweeper.js"

export const DEFAULT_FOLDER_BYTES = 256 * 2 ** 20

/** The most that Node reads from a file in one piece. */
const MOST_FILE_BYTES = 2 ** 31 - 1
const WRITE_TRIES = 3

/**
 * One file for each entry, written under another name and then renamed, so that a reader sees all of it or none.
 * Nothing is synced to the disk: a file that a power cut tears fails its checksum, and is a miss.
 */
export class CacheFolder {
  readonly #folder: string
  readonly #largestFile: number
  readonly #sweeper: Sweeper
  readonly #changes = new ChangeQueue()
  #lastUse = 0

  constructor(directory: string, maxBytes: number) {
    this.#folder = join(directory, FOLDER)
    this.#largestFile = Math.min(maxBytes / 2, MOST_FILE_BYTES)
    this.#sweeper = new Sweeper(this.#folder, maxBytes)
    void this.#sweeper.sweep()
  }

  async get(key: string, now: number): Promise<Uint8Array | undefined> {
    const name = nameOf(key)
    const file = await unlessMissing(open(join(this.#folder, name)))
    if (file === undefined) return undefined
    try {
      const { size, uid } = await file.stat()
      // In a directory that others can write to, their files must not pass for responses.
      if (size > MOST_FILE_BYTES || uid !== (process.geteuid?.() ?? uid)) return undefined
      const entry = decode(name, await file.readFile(), now)
      // A useless file is put first in line for eviction. Removing it by name could remove its replacement.
      const usedAt = entry === undefined ? 0 : this.#nextUse()
      await quietly(file.utimes(usedAt, usedAt))
      return entry
    } finally {
      await file.close()
    }
  }

  async set(key: string, entry: Uint8Array, now: number, ttlMs: number): Promise<void> {
    if (!(ttlMs > 0) || HEADER_BYTES + entry.length > this.#largestFile) return this.delete(key)
    const name = nameOf(key)
    const content = encode(name, entry, now + ttlMs)
    await this.#inTurn(name, (path) => this.#write(path, content))
    await this.#sweeper.wrote(content.length)
  }

  delete(key: string): Promise<void> {
    return this.#inTurn(nameOf(key), (path) => unlessMissing(unlink(path)))
  }

  async clear(): Promise<void> {
    await this.#changes.drained()
    await this.#sweeper.clear()
  }

  async close(): Promise<void> {
    await this.#changes.drained()
    await this.#sweeper.close()
  }

  #inTurn(name: string, change: (path: string) => Promise<void>): Promise<void> {
    return this.#changes.run(name, () => change(join(this.#folder, name)))
  }

  async #write(path: string, content: Buffer): Promise<void> {
    for (let tries = 1; ; tries++) {
      const temporary = `${path}.${randomUUID()}.tmp`
      try {
        if (tries > 1) await mkdir(this.#folder, { recursive: true, mode: OWNER_ONLY_DIRECTORY })
        await writeFile(temporary, content, { flag: "wx", mode: OWNER_ONLY_FILE })
        const usedAt = this.#nextUse()
        await quietly(utimes(temporary, usedAt, usedAt))
        await rename(temporary, path)
        return
      } catch (thrown) {
        await quietly(unlink(temporary))
        if (isMissing(thrown) && tries < WRITE_TRIES) continue
        // The older entry is outdated, and on a full disk its room is wanted.
        await quietly(unlink(path))
        throw thrown
      }
    }
  }

  /** In seconds of the system's time, which processes share. It always rises, as the kernel's stamps do not. */
  #nextUse(): number {
    this.#lastUse = Math.max(Date.now(), this.#lastUse + 0.01)
    return this.#lastUse / 1000
  }
}
