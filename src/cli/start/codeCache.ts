import * as fs from "node:fs"
import { homedir } from "node:os"
import { dirname, isAbsolute, join } from "node:path"
import { crc32 } from "node:zlib"

const KEPT_MS = 30 * 86_400_000
const CHECKSUM_BYTES = 4

/** V8's bytecode for one script. A failure to read or write it only costs time. */
export interface CodeCache {
  read(): Buffer | undefined
  isWritable(): boolean
  write(code: Buffer): void
}

const quietly = <A>(work: () => A): A | undefined => {
  try {
    return work()
  } catch {
    return undefined
  }
}

/** Whoever can write the cache can run code. Windows has no such modes, and keeps a profile private itself. */
const isPrivate = ({ uid, mode }: fs.Stats): boolean =>
  process.geteuid === undefined || (uid === process.geteuid() && (mode & 0o022) === 0)

const userCaches = (): string => {
  const named = process.env.XDG_CACHE_HOME ?? (process.platform === "win32" ? process.env.LOCALAPPDATA : undefined)
  if (named !== undefined && isAbsolute(named)) return named
  return join(homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache")
}

const read = (file: string): Buffer | undefined => {
  if (!isPrivate(fs.lstatSync(dirname(file)))) return undefined
  const descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK)
  try {
    if (!isPrivate(fs.fstatSync(descriptor))) return undefined
    const bytes = fs.readFileSync(descriptor)
    const code = bytes.subarray(0, -CHECKSUM_BYTES)
    // V8 does not check what it is given, and would crash on a damaged file.
    return bytes.readUInt32BE(code.length) === crc32(code) ? code : undefined
  } finally {
    fs.closeSync(descriptor)
  }
}

/** Makes a folder only inside one of the user's own, so that `sudo` leaves nothing of root's in a home. */
const makeFolder = (folder: string): void => {
  if (fs.existsSync(folder)) return
  makeFolder(dirname(folder))
  if (process.geteuid !== undefined && fs.statSync(dirname(folder)).uid !== process.geteuid()) return
  // With `recursive`, Node tries for ever where a file system answers ENOENT, as /proc does.
  fs.mkdirSync(folder, { mode: 0o700 })
}

const write = (file: string, code: Buffer): void => {
  const checksum = Buffer.alloc(CHECKSUM_BYTES)
  checksum.writeUInt32BE(crc32(code))
  const draft = `${file}.${String(process.pid)}`
  try {
    fs.writeFileSync(draft, Buffer.concat([code, checksum]), { flag: "wx", mode: 0o600 })
    fs.renameSync(draft, file)
  } finally {
    fs.rmSync(draft, { force: true })
  }
  for (const name of fs.readdirSync(dirname(file))) {
    const other = join(dirname(file), name)
    if (fs.lstatSync(other).mtimeMs < Date.now() - KEPT_MS) fs.rmSync(other)
  }
}

/** Nothing if Node's own switch for such caches is off, or the user has no home. */
export const codeCacheFor = (source: Buffer): CodeCache | undefined => {
  const caches = process.env.NODE_DISABLE_COMPILE_CACHE ? undefined : quietly(userCaches)
  if (caches === undefined || !isAbsolute(caches)) return undefined
  const folder = join(caches, "effect-courier", "bytecode")
  // V8 itself compares only the source's length.
  const file = join(folder, [process.version, process.arch, source.length, crc32(source).toString(16)].join("-"))
  return {
    read: () => quietly(() => read(file)),
    isWritable: () =>
      quietly(() => {
        makeFolder(folder)
        fs.accessSync(folder, fs.constants.W_OK)
        return isPrivate(fs.lstatSync(folder))
      }) ?? false,
    write: (code) => quietly(() => write(file, code))
  }
}
