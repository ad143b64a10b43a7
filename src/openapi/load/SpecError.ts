import * as Schema from "effect/Schema"
import { oneLine } from "../../rules/data/text.js"

/** A spec cannot be read, is broken, or exceeds a limit. */
export class SpecError extends Schema.TaggedError<SpecError>("effect-courier/SpecError")("SpecError", {
  /** The file or URL, with the line and column if they are known. */
  place: Schema.String,
  description: Schema.String
}) {
  /** The place, and what is wrong there. */
  override get message(): string {
    return `${this.place}: ${this.description}`
  }
}

export const specError = (place: string, description: string): SpecError =>
  new SpecError({ place, description: oneLine(description, 500) })

/** Text from a spec, for a message. */
export const quoted = (text: string): string => `"${oneLine(text, 160)}"`
