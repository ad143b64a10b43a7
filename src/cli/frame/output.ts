import * as Effect from "effect/Effect"
import { type Failure, fileError } from "./exit.js"

// C0, DEL and C1, which a terminal obeys, and the marks that reorder text.
// eslint-disable-next-line no-control-regex
const CONTROLS = /[\u0000-\u0008\u000a-\u001f\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g
const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`

/** Other people's text as one line that a terminal only shows. */
export const safeLine = (text: string): string => text.replace(CONTROLS, escaped)

/** The same for several lines. A lone carriage return could overwrite one, so it is escaped too. */
export const safeText = (text: string): string => text.split(/\r?\n/).map(safeLine).join("\n")

const COLOURS = { bold: "1", dim: "2", red: "31", green: "32", yellow: "33", blue: "34", magenta: "35", cyan: "36" }
export type Colour = keyof typeof COLOURS
export type Paint = (colour: Colour, text: string) => string

export interface Channel {
  readonly isTerminal: boolean
  /** Whether a line can be drawn again in place. */
  readonly canRedraw: boolean
  readonly columns: () => number
  readonly rows: () => number
  /** Colours text on a terminal, unless NO_COLOR is set. */
  readonly paint: Paint
  /** Writes exactly this, and waits for a slow reader. A closed pipe interrupts the command, which then exits with 0. */
  readonly write: (data: string | Uint8Array) => Effect.Effect<void, Failure>
  /** Writes exactly this, without waiting. */
  readonly print: (text: string) => void
}

const channel = (stream: NodeJS.WriteStream, name: string): Channel => {
  const isTerminal = stream.isTTY as boolean | undefined
  const canRedraw = isTerminal === true && process.env.TERM !== "dumb"
  const coloured = canRedraw && !process.env.NO_COLOR
  return {
    isTerminal: isTerminal === true,
    canRedraw,
    columns: () => stream.columns || 80,
    rows: () => stream.rows || 24,
    paint: (colour, text) => (coloured && text !== "" ? `\u001b[${COLOURS[colour]}m${text}\u001b[0m` : text),
    write: (data) =>
      Effect.async((resume) => {
        stream.write(data, (error?: NodeJS.ErrnoException | null) => {
          if (!error) resume(Effect.void)
          else resume(error.code === "EPIPE" ? Effect.interrupt : Effect.fail(fileError(`write to ${name}`, error)))
        })
      }),
    print: (text) => void stream.write(text)
  }
}

/** For data alone. */
export const stdout = channel(process.stdout, "standard output")
export const stderr = channel(process.stderr, "standard error")

let footer = ""
const ERASE_LINE = "\r\u001b[K"

/** Keeps one line, such as a progress bar, below everything else on standard error's terminal. "" removes it. */
export const showFooter = (line: string): void => {
  if (!stderr.canRedraw || line === footer) return
  footer = line
  stderr.print(ERASE_LINE + line)
}

/** Prints lines on standard error as they are: pass other people's text through `safeLine` first. */
export const printNote = (lines: string): void =>
  stderr.print(footer === "" ? `${lines}\n` : `${ERASE_LINE}${lines}\n${footer}`)

/** One line on standard error. The text may be anyone's. */
export const note = (text: string): Effect.Effect<void> => Effect.sync(() => printNote(safeLine(text)))

/** One line on standard error, marked as a warning. The text may be anyone's. */
export const warn = (text: string): Effect.Effect<void> =>
  Effect.sync(() => printNote(`${stderr.paint("yellow", "warning:")} ${safeLine(text)}`))
