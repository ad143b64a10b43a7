import { lstat, readdir, unlink } from "node:fs/promises"
import { join } from "node:path"
import { quietly, unlessMissing } from "../platform/files.js"
import { ENTRY_NAME, TEMPORARY_NAME } from "./cacheFile.js"

/** The share of the bound that a sweep frees, and that a process writes before it looks at what others wrote. */
const SLACK = 0.1
/** A temporary file this old has lost its writer. */
const ABANDONED_MS = 60_000
/** Up to this many files, a sweep is quick enough for a write to wait for it. */
const FEW_FILES = 500
/** Leaves room in Node's thread pool for reads and DNS. */
const BATCH = 16

interface Found {
  readonly path: string
  readonly size: number
  readonly usedAt: number
}

/** Keeps a cache folder within its bound. The folder is the only index, so processes need no lock to share it. */
export class Sweeper {
  readonly #folder: string
  readonly #maxBytes: number
  /** What the last sweep left, and what this process has written since that sweep began. */
  #left = 0
  #written = 0
  #files = 0
  #running: Promise<void> | undefined
  #isClosed = false

  constructor(folder: string, maxBytes: number) {
    this.#folder = folder
    this.#maxBytes = maxBytes
  }

  async wrote(bytes: number): Promise<void> {
    this.#written += bytes
    while (this.#isDue()) {
      const isOutrun = this.#running !== undefined && this.#written > this.#maxBytes * SLACK
      const sweep = this.sweep()
      if (this.#files > FEW_FILES && !isOutrun) return
      await sweep
    }
  }

  sweep(): Promise<void> {
    if (this.#running === undefined) {
      this.#running = this.#evict().finally(() => (this.#running = undefined))
      void quietly(this.#running)
    }
    return this.#running
  }

  async clear(): Promise<void> {
    await this.#inBatches(await this.#ownNames(), (name) => unlessMissing(unlink(join(this.#folder, name))))
    this.#left = 0
  }

  async close(): Promise<void> {
    this.#isClosed = true
    if (this.#running) await quietly(this.#running)
  }

  #isDue(): boolean {
    return !this.#isClosed && (this.#left + this.#written > this.#maxBytes || this.#written > this.#maxBytes * SLACK)
  }

  async #ownNames(): Promise<ReadonlyArray<string>> {
    const all = (await unlessMissing(readdir(this.#folder, { withFileTypes: true }))) ?? []
    return all
      .filter((each) => each.isFile() && (ENTRY_NAME.test(each.name) || TEMPORARY_NAME.test(each.name)))
      .map(({ name }) => name)
  }

  async #evict(): Promise<void> {
    this.#written = 0
    const names = await this.#ownNames()
    this.#files = names.length
    const entries: Array<Found> = []
    await this.#inBatches(names, async (name) => {
      const path = join(this.#folder, name)
      const stats = this.#isClosed ? undefined : await unlessMissing(lstat(path))
      if (stats === undefined) return
      if (ENTRY_NAME.test(name)) entries.push({ path, size: stats.size, usedAt: stats.mtimeMs })
      else if (Date.now() - stats.mtimeMs > ABANDONED_MS) await unlessMissing(unlink(path))
    })
    let total = entries.reduce((sum, { size }) => sum + size, 0)
    const target = total + this.#written > this.#maxBytes ? this.#maxBytes * (1 - SLACK) : total
    const evicted: Array<string> = []
    for (const { path, size } of entries.sort((a, b) => a.usedAt - b.usedAt)) {
      if (total <= target) break
      evicted.push(path)
      total -= size
    }
    await this.#inBatches(evicted, (path) => unlessMissing(unlink(path)))
    this.#left = total
  }

  async #inBatches(items: ReadonlyArray<string>, work: (item: string) => Promise<unknown>): Promise<void> {
    for (let at = 0; at < items.length; at += BATCH) await Promise.all(items.slice(at, at + BATCH).map(work))
  }
}
