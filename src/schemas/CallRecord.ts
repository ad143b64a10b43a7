import type { CodecTable } from "../decoding/Codec.js"
import type { CacheMode } from "../rules/cache/Stored.js"
import type { HeaderRecord, Spellings } from "../rules/http/headers.js"
import type { Redactor } from "../rules/secrets/Redactor.js"
import type { BackgroundTasks } from "../runtime/BackgroundTasks.js"
import type { ByteSource } from "./ByteSource.js"

/** The settings that matter outside the pipeline: to a transport, a credential or a decoder. */
export interface CallSettings {
  readonly retry: { readonly isOn: boolean }
  readonly cache: { readonly mode: CacheMode }
  readonly redirects: {
    readonly isOn: boolean
    readonly max: number
    readonly keepHeaders: ReadonlyArray<string>
    readonly allow: ((to: URL, from: URL) => boolean) | undefined
  }
  readonly decompress: { readonly isOn: boolean; readonly dictionaries: ReadonlyArray<Uint8Array> }
  readonly codecs: CodecTable | undefined
}

/** A response whose `Content-Encoding` is about to be undone. */
export interface CodedResponse {
  readonly status: number
  headers: HeaderRecord
  readonly bytes: Uint8Array
  readonly notes: { readonly isDecoded: boolean; open: { readonly source: ByteSource } | undefined }
}

/**
 * All that code outside the pipeline may know of a call. It gets there by `callOf(request)`. If a transport, a
 * credential or a protocol needs more, add it here.
 */
export interface CallRecord {
  readonly settings: CallSettings
  /** Masks the call's secrets, and is told of new ones. */
  readonly redactor: Redactor
  readonly isStream: boolean
  readonly attempts: number
  readonly sent: boolean
  readonly idempotencyKey: string | undefined
  /** The body holds something `Redacted`, so it must not follow a redirect to another origin. */
  readonly hasSecretBody: boolean
  /** Runs work that outlives the call, such as a token's refresh, until its client closes. */
  readonly background: BackgroundTasks
  /** For HTTP/1.1, where some servers find a header only under its usual capitals. */
  readonly spellings: Spellings | undefined
  /** Notes a header's name that has capitals. */
  spell(name: string): void
  /** Set by a download, which may take the label off. It must not reject. */
  beforeDecoding: ((url: URL, response: CodedResponse) => Promise<void>) | undefined
  /** The time on the Clock's monotonic timeline, in milliseconds. */
  now(): number
}
