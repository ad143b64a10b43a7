// A word of a command line is bytes, which need not be UTF-8. Here a stray byte is held as a lone surrogate, U+DC80 to U+DCFF.
import { readFileSync } from "node:fs"

const STRAY = /([\udc80-\udcff])/u
const CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g

const stray = (byte: string): string => String.fromCharCode(0xdc00 + byte.charCodeAt(0))

/** Text from which `bytesOf` gives the same bytes back. */
export const textOf = (bytes: Buffer): string =>
  bytes.toString("latin1").replace(CHARACTER, (run) => {
    const decoded = Buffer.from(run, "latin1").toString()
    return Buffer.from(decoded).toString("latin1") === run ? decoded : run.replace(/./gs, stray)
  })

export const bytesOf = (text: string): Buffer =>
  Buffer.concat(text.split(STRAY).map((piece, at) => Buffer.from(piece, at % 2 === 0 ? "utf8" : "latin1")))

/** Percent-encodes the bytes that `unsafe` matches, each of which it sees as one character. */
export const percentEncoded = (bytes: Buffer, unsafe: RegExp): string =>
  bytes
    .toString("latin1")
    .replace(unsafe, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`)

/** Node turns a stray byte in an argument into U+FFFD. Linux still has the bytes of the process's last `words`. */
export const asTyped = (words: ReadonlyArray<string>): ReadonlyArray<string> => {
  if (!words.some((word) => word.includes("\ufffd"))) return words
  try {
    const all = readFileSync("/proc/self/cmdline", "latin1").split("\0")
    const typed = all.slice(-words.length - 1, -1).map((word) => Buffer.from(word, "latin1"))
    return words.every((word, at) => word === typed[at]?.toString()) ? typed.map(textOf) : words
  } catch {
    return words
  }
}
