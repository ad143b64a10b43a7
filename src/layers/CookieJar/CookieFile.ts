import { randomUUID } from "node:crypto"
import { readFile, stat } from "node:fs/promises"
import type * as Option from "effect/Option"
import { messageOf } from "../../rules/InputError.js"
import { unlessMissing } from "../platform/files.js"
import { parseJar, printJar } from "./cookieFormat.js"
import type { Cookies } from "./Cookies.js"
import { replaceFile } from "./replaceFile.js"

const MOST_FILE_BYTES = 64 * 2 ** 20
/** Bounds memory while the file cannot be written. Older responses still count, unless the file changes meanwhile. */
const MOST_UNSAVED = 10_000
/** Gathers a burst into one write, and gives other processes a turn at the lock. */
const BETWEEN_WRITES_MS = 50
const AFTER_FAILURE_MS = 1000

interface Received {
  readonly url: URL
  readonly lines: ReadonlyArray<string>
  readonly now: number
}

/**
 * Cookies in memory that follow a file. Memory is always the file as last read, with the unsaved `Set-Cookie` lines
 * applied on top. A write reads the file again under its lock, so it keeps what other processes set and deleted.
 */
export class CookieFile {
  identity: string = randomUUID()
  readonly #path: string
  readonly #cookies: Cookies
  readonly #warn: (problem: string) => void
  readonly #unsaved = new Set<Received>()
  /** Tells the file that was last read from any other. None while there is no jar in the file. */
  #stamp: string | undefined
  #unreadable: { readonly stamp: string; readonly cause: unknown } | undefined
  #reading: Promise<void> | undefined
  #writing: Promise<void> | undefined
  #nextWrite: NodeJS.Timeout | undefined
  #hasWarned = false
  #isClosed = false
  #now: number

  constructor(path: string, cookies: Cookies, now: number, warn: (problem: string) => void) {
    this.#path = path
    this.#cookies = cookies
    this.#now = now
    this.#warn = warn
  }

  /** A new file is written at once, so that processes which start together agree on one identity. */
  async open(): Promise<void> {
    await this.#refresh()
    if (this.#stamp === undefined && !this.#hasWarned) await this.#save()
  }

  async header(url: URL, now: number): Promise<Option.Option<string>> {
    // A write reads the file itself, and a call should not wait for the disk or the lock.
    if (this.#writing === undefined) await this.#refresh()
    return this.#cookies.header(url, now)
  }

  store(url: URL, lines: ReadonlyArray<string>, now: number): void {
    this.#now = now
    this.#cookies.store(url, lines, now)
    this.#unsaved.add({ url: new URL(url), lines: [...lines], now })
    if (this.#unsaved.size > MOST_UNSAVED) this.#unsaved.delete(this.#unsaved.values().next().value as Received)
    this.#saveIn(0)
  }

  async close(): Promise<void> {
    this.#isClosed = true
    clearTimeout(this.#nextWrite)
    await this.#writing
    if (this.#unsaved.size > 0) await this.#save()
  }

  #saveIn(ms: number): void {
    if (this.#isClosed || this.#writing || this.#nextWrite) return
    this.#nextWrite = setTimeout(() => void this.#save(), ms)
    // A file that stays unwritable must not keep the process alive.
    if (ms === AFTER_FAILURE_MS) this.#nextWrite.unref()
  }

  #save(): Promise<void> {
    this.#nextWrite = undefined
    const next = (ms: number): void => {
      this.#writing = undefined
      if (this.#unsaved.size > 0) this.#saveIn(ms)
    }
    return (this.#writing = this.#write().then(
      () => {
        this.#hasWarned = false
        next(BETWEEN_WRITES_MS)
      },
      (thrown: unknown) => {
        this.#report(thrown)
        next(AFTER_FAILURE_MS)
      }
    ))
  }

  async #write(): Promise<void> {
    await this.#reading
    let saved: ReadonlyArray<Received> = []
    await replaceFile(this.#path, async () => {
      await this.#read()
      saved = [...this.#unsaved]
      return printJar({ identity: this.identity, cookies: this.#cookies.save(this.#now) })
    })
    for (const received of saved) this.#unsaved.delete(received)
  }

  #refresh(): Promise<void> {
    return (this.#reading ??= this.#read()
      .catch((thrown: unknown) => this.#report(thrown))
      .finally(() => (this.#reading = undefined)))
  }

  async #read(): Promise<void> {
    const stats = await unlessMissing(stat(this.#path, { bigint: true }))
    if (stats === undefined) return
    const stamp = [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join()
    // An inode is reused and a time is coarse, so a write does not go by the stamp.
    if (stamp === this.#stamp && this.#writing === undefined) return
    if (stamp === this.#unreadable?.stamp) throw this.#unreadable.cause
    if (!stats.isFile()) throw new Error("it is not a regular file")
    if (stats.size > MOST_FILE_BYTES) throw new Error("it is larger than 64 MiB")
    const bytes = await readFile(this.#path)
    try {
      const jar = parseJar(bytes)
      if (jar === undefined) return
      this.#stamp = stamp
      this.identity = jar.identity
      this.#cookies.restore(jar.cookies)
    } catch (cause) {
      this.#unreadable = { stamp, cause }
      throw cause
    }
    for (const { url, lines, now } of this.#unsaved) this.#cookies.store(url, lines, now)
  }

  #report(thrown: unknown): void {
    if (!this.#hasWarned) this.#warn(messageOf(thrown))
    this.#hasWarned = true
  }
}
