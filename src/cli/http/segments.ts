import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { createReadStream } from "node:fs"
import type { Body } from "../../entries/index.js"
import { bytesOf } from "../frame/bytes.js"
import type { Failure } from "../frame/exit.js"
import { readSource, sizeOf } from "./files.js"

/** A piece of a body: bytes, or a file that is read for each attempt. */
export type Segment = Uint8Array | { readonly path: string; readonly length: number }

export const segmentOf = (path: string): Effect.Effect<Segment, Failure> =>
  Effect.gen(function* () {
    const length = yield* sizeOf(path)
    return length === undefined ? yield* readSource(path) : { path, length }
  })

export const lengthOf = (segments: ReadonlyArray<Segment>): number =>
  segments.reduce((sum, { length }) => sum + length, 0)

async function* chunksOf(segments: ReadonlyArray<Segment>): AsyncIterable<Uint8Array> {
  for (const segment of segments) {
    if (!(segment instanceof Uint8Array)) yield* createReadStream(bytesOf(segment.path))
    else if (segment.length > 0) yield segment
  }
}

/** A body whose length the client does not know. */
export const streamOf =
  (segments: ReadonlyArray<Segment>): Body =>
  () =>
    Stream.fromAsyncIterable(chunksOf(segments), (error) => error)
