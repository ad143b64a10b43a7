import { constants } from "node:fs"
import { type FileHandle, mkdir, open, readFile, realpath, rename, stat, unlink, writeFile } from "node:fs/promises"
import { dirname } from "node:path"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import { OWNER_ONLY_FILE, quietly, unlessMissing } from "../../layers/platform/files.js"
import type { Lock } from "./lock.js"

const ResumeState = Schema.Struct({
  version: Schema.Literal(1),
  salt: Schema.String,
  /** A salted hash of the URL, which may itself hold a secret. */
  source: Schema.String,
  validator: Schema.Struct({
    header: Schema.Literal("etag", "last-modified"),
    value: Schema.String.pipe(Schema.pattern(/^[ -~\x80-\xff]+$/))
  }),
  total: Schema.optional(Schema.NonNegativeInt)
})
export type ResumeState = typeof ResumeState.Type

const parseState = Schema.decodeUnknownOption(Schema.parseJson(ResumeState))

/** Where the file will go. A rename would replace a symbolic link, or a device, and not write to it. */
export const prepareTarget = async (path: string): Promise<string> => {
  const stats = await unlessMissing(stat(path))
  if (stats === undefined) await mkdir(dirname(path), { recursive: true })
  else if (stats.isFile()) return realpath(path)
  else throw Object.assign(new Error("it is not a regular file"), { code: stats.isDirectory() ? "EISDIR" : "EINVAL" })
  return path
}

/** The bytes so far, in `<path>.part`, and what they are the start of, in `<path>.part.json`. */
export class PartFile {
  readonly target: string
  readonly path: string
  /** Absent when the bytes cannot be continued. */
  state: ResumeState | undefined = undefined
  size = 0
  readonly #statePath: string
  readonly #lock: Lock
  #file: FileHandle | undefined = undefined

  constructor(target: string, lock: Lock) {
    this.target = target
    this.path = `${target}.part`
    this.#statePath = `${target}.part.json`
    this.#lock = lock
  }

  /** Takes up what an earlier download left. A state that is damaged, or of another format, counts as none. */
  async load(): Promise<void> {
    const state = Option.getOrUndefined(parseState(await unlessMissing(readFile(this.#statePath, "utf8"))))
    this.#file = state && (await unlessMissing(open(this.path, constants.O_RDWR | constants.O_NOFOLLOW)))
    if (this.#file === undefined) return
    const { size } = await this.#file.stat()
    if (size > (state?.total ?? size)) return
    this.size = size
    this.state = state
  }

  /** The old state goes first and the new one comes last, so that no crash pairs a state with other bytes. */
  async restart(state: ResumeState | undefined): Promise<void> {
    await this.discard()
    const old = await unlessMissing(stat(this.target))
    this.#file = await open(this.path, "wx", old ? (old.mode & 0o777) | OWNER_ONLY_FILE : 0o666)
    if (state) await writeFile(this.#statePath, JSON.stringify(state), { flag: "wx", mode: OWNER_ONLY_FILE })
    this.state = state
  }

  async append(chunk: Uint8Array): Promise<void> {
    const file = this.#opened()
    // A disk that is nearly full takes a part of a write without an error.
    for (let done = 0; done < chunk.length;) {
      const { bytesWritten } = await file.write(chunk, done, chunk.length - done, this.size)
      done += bytesWritten
      this.size += bytesWritten
    }
  }

  /** Puts the file in place in one step, with the permissions of the one that it replaces. */
  async commit(): Promise<void> {
    const file = this.#opened()
    const old = await unlessMissing(stat(this.target))
    if (old) await quietly(file.chmod(old.mode & 0o777))
    await file.sync()
    await this.#close()
    await this.#lock.confirm()
    await rename(this.path, this.target)
    this.state = undefined
  }

  async discard(): Promise<void> {
    this.state = undefined
    this.size = 0
    await quietly(this.#close())
    await this.#lock.confirm()
    await unlessMissing(unlink(this.#statePath))
    await unlessMissing(unlink(this.path))
  }

  /** Keeps only what a later download can continue. */
  async release(): Promise<void> {
    await quietly(this.state && this.size > 0 ? this.#close() : this.discard())
  }

  #opened(): FileHandle {
    if (this.#file === undefined) throw new Error("its partial file is closed")
    return this.#file
  }

  async #close(): Promise<void> {
    const file = this.#file
    this.#file = undefined
    await file?.close()
  }
}
