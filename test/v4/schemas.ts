import * as E from "effect"
import * as Either from "../../src/v4/Either.js"
import * as schema from "../../src/v4/Schema.js"

export const DateTime = { ...E.DateTime, unsafeMake: E.DateTime.makeUnsafe }

export const Redacted = { ...E.Redacted, unsafeWipe: E.Redacted.wipeUnsafe }

export const Schema = {
  ...E.Schema,
  ...schema,
  // Not the seam's, which mends how the client's own errors print: a test's errors are a user's.
  TaggedError: E.Schema.TaggedError,

  decodeUnknownEither: (self) => (input) =>
    E.Result.match(E.Schema.decodeUnknownResult(self)(input), { onSuccess: Either.right, onFailure: Either.left }),
  filterEffect: (self, passes) =>
    self.pipe(E.Schema.decode({ decode: E.SchemaGetter.checkEffect(passes), encode: E.SchemaGetter.passthrough() })),
  int: () => (self) => self.check(E.Schema.isInt()),
  standardSchemaV1: E.Schema.toStandardSchemaV1,
  Uint8ArrayFromSelf: E.Schema.Uint8Array
}
