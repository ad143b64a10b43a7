import { type CourierCommand, longName } from "../frame/command.js"
import { type Flag, toggle } from "../frame/flag.js"

export interface OfferedFlag extends Omit<Flag<unknown>, "options"> {
  readonly long: string
}

/** What a shell can offer for one command. For the value of a flag, it offers files. */
export interface Offer extends Pick<CourierCommand, "name" | "summary" | "operands"> {
  readonly flags: ReadonlyArray<OfferedFlag>
}

/** Writes one shell's script. A command's name counts only as the first word: anything else is for `root`. */
export type Script = (root: Offer, commands: ReadonlyArray<Offer>) => string

export const offerOf = (command: CourierCommand): Offer => {
  const flags = Object.entries({ ...command.flags, help: toggle("Show the usage", "h") })
  return { ...command, flags: flags.map(([key, flag]) => ({ ...flag, long: longName(key) })) }
}

export const spellingsOf = ({ long, short }: OfferedFlag): Array<string> =>
  short === undefined ? [`--${long}`] : [`--${long}`, `-${short}`]

/** As one word, in any of the three shells. */
export const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`
