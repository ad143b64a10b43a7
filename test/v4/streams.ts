import * as E from "effect"
import * as stream from "../../src/v4/Stream.js"
import { asEffect } from "./effects.js"

const { dual } = E.Function

/** In Effect 3 an Effect is a Stream. */
const asStream = (given) => (E.Effect.isEffect(given) ? E.Stream.fromEffect(given) : given)

export const Chunk = { toArray: (all) => [...all], unsafeLast: (all) => all.at(-1) }

export const Stream = {
  ...E.Stream,
  ...stream,
  concat: dual(2, (a, b) => E.Stream.concat(asStream(a), asStream(b))),
  decodeText: (self) => (E.Stream.isStream(self) ? E.Stream.decodeText(self) : E.Stream.decodeText()),
  runFold: dual(3, (self, zero, f) => E.Stream.runFold(self, () => zero, f)),
  tap: dual(2, (self, f) => E.Stream.tap(self, (a) => asEffect(f(a))))
}
