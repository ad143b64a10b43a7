import { hmac } from "@noble/hashes/hmac"
import { sha1 } from "@noble/hashes/legacy"
import { sha256, sha384, sha512 } from "@noble/hashes/sha2"
import { bytesToHex, hexToBytes } from "@noble/hashes/utils"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import { concatBytes, fromBinaryString, NO_BYTES, toBinaryString } from "../../rules/data/bytes.js"
import { headerName, type HeaderRecord } from "../../rules/http/headers.js"
import { InputError, kindOf } from "../../rules/InputError.js"
import { encodeText } from "../../rules/data/text.js"
import { originOf } from "../../rules/url/url.js"
import type { RequestBody } from "../../schemas/Body.js"
import type { Credential } from "../../schemas/Credential.js"
import { callOf, HttpRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import { attempt } from "../common/attempt.js"
import type { ContextOf, ErrorOf, LayerOrigin, Origin, Origins, Secret } from "./secretCredential.js"
import { credentialLayer, origins, revealToken, secret } from "./secretCredential.js"
import { scanBody } from "./signedBody.js"

/** The parts of a request that the signed text can include. */
export interface Parts {
  readonly method: string
  readonly url: URL
  readonly timestamp: string
  readonly headers: HeaderRecord
  /** As it is sent, so after any compression. A streamed body needs `includeBody`. */
  readonly body: Uint8Array
}

/** The pieces of a list are joined with nothing between them. */
export type Text = string | Uint8Array | ReadonlyArray<string | Uint8Array>

/** The key, what is signed with it, and the headers that carry the result. */
export interface Options<Key = Secret, Where = Origin> extends Origins<Where> {
  /** The key that is shared with the server. It is never sent. */
  readonly secret: Key
  /** How the secret is encoded. Default: `"utf8"`. */
  readonly secretEncoding?: "utf8" | "hex" | "base64" | undefined
  /** Default: `"x-signature"`. */
  readonly signatureHeader?: string | undefined
  /** `false` sends none. Default: `"x-timestamp"`. */
  readonly timestampHeader?: string | false | undefined
  /** Default: RFC 3339 in UTC, to the second. */
  readonly timestamp?: ((now: Date) => string) | undefined
  /** What is signed. Default: the method, the URL and the timestamp, on three lines. */
  readonly text?: ((parts: Parts) => Text) | undefined
  /** Adds the body to the default text, as a fourth line, and buffers a streamed body first. Default: `false`. */
  readonly includeBody?: boolean | undefined
  /** Default: `"sha256"`. */
  readonly algorithm?: "sha1" | "sha256" | "sha384" | "sha512" | undefined
  /** How the signature is encoded. Default: `"hex"`. */
  readonly encoding?: "hex" | "base64" | undefined
  /** The value of the signature's header. Default: the signature alone. */
  readonly format?: ((signature: string, timestamp: string) => string) | undefined
}

const MAX_STREAMED_BYTES = 64 * 1024 * 1024

const header: read.Reader<string> = (value, name) => {
  const written = read.text(value, name)
  headerName(written)
  return written
}

const readOptions = read.fields({
  origin: origins,
  secret,
  secretEncoding: read.oneOf("utf8", "hex", "base64"),
  signatureHeader: header,
  timestampHeader: (value, name): string | false => value !== false && header(value, name),
  timestamp: read.callback<(now: Date) => string>(),
  text: read.callback<(parts: Parts) => Text>(),
  includeBody: read.boolean,
  algorithm: read.oneOf("sha1", "sha256", "sha384", "sha512"),
  encoding: read.oneOf("hex", "base64"),
  format: read.callback<(signature: string, timestamp: string) => string>()
})

const rfc3339 = (now: Date): string => now.toISOString().replace(/\.\d+Z$/, "Z")
// Not `href`, which keeps a final "?" or "#" that the server never sees.
const threeLines = ({ method, url, timestamp }: Parts): string =>
  `${method}\n${originOf(url)}${url.pathname}${url.search}\n${timestamp}`
const fourLines = (parts: Parts): Text => [threeLines(parts), "\n", parts.body]

const keyOf = (text: string, encoding: string): Uint8Array => {
  try {
    if (encoding === "hex") return hexToBytes(text)
    return encoding === "base64" ? fromBinaryString(atob(text)) : encodeText(text)
  } catch {
    // The decoder's own message quotes the secret.
    throw new InputError(`the HMAC secret is not valid ${encoding}`)
  }
}

const toBytes = (piece: unknown): Uint8Array => {
  if (typeof piece === "string") return encodeText(piece)
  if (piece instanceof Uint8Array) return piece
  throw new InputError(`HmacAuth.text must return strings or bytes, not ${kindOf(piece)}`)
}

const bytesOf = (body: RequestBody, readsStreams: boolean): Effect.Effect<Uint8Array | undefined, unknown> => {
  if (body._tag !== "Stream") return Effect.succeed(body._tag === "Bytes" ? body.bytes : NO_BYTES)
  if (!readsStreams) return Effect.succeed(undefined)
  const chunks: Array<Uint8Array> = []
  let size = 0
  const keep = (chunk: Uint8Array): void => {
    size += chunk.length
    if (size > MAX_STREAMED_BYTES) throw new InputError("HmacAuth signs a streamed body of at most 64 MiB")
    chunks.push(new Uint8Array(chunk))
  }
  return Effect.map(scanBody(body, "HmacAuth", keep), () => concatBytes(chunks))
}

const partsOf = ({ method, url, headers }: HttpRequest, timestamp: string, bytes: Uint8Array | undefined): Parts => ({
  method,
  url,
  headers,
  timestamp,
  get body() {
    if (bytes === undefined) throw new InputError('HmacAuth needs "includeBody: true" to sign a streamed body')
    return bytes
  }
})

/** A timestamp and an HMAC of the request in two headers, as a value for the `credentials` option. */
export const make = (options: Options): Credential => {
  const given = readOptions(options, "HmacAuth")
  const { signatureHeader = "x-signature", timestampHeader = "x-timestamp", includeBody = false } = given
  const { timestamp: stamp = rfc3339, text = includeBody ? fourLines : threeLines } = given
  const signatureName = signatureHeader.toLowerCase()
  if (timestampHeader && signatureName === timestampHeader.toLowerCase())
    throw new InputError("HmacAuth needs different names for its two headers")
  const hash = { sha1, sha256, sha384, sha512 }[given.algorithm ?? "sha256"]
  const secretText = revealToken(read.required(given.secret, "HmacAuth.secret"), "the HMAC secret")

  const signed = (request: HttpRequest, key: Uint8Array, body: Uint8Array | undefined, now: number): HttpRequest => {
    const timestamp = stamp(new Date(now))
    const stamped = timestampHeader === false ? request : HttpRequest.setHeader(request, timestampHeader, timestamp)
    const state = hmac.create(hash, key)
    for (const piece of [text(partsOf(stamped, timestamp, body))].flat()) state.update(toBytes(piece))
    const signature = given.encoding === "base64" ? btoa(toBinaryString(state.digest())) : bytesToHex(state.digest())
    callOf(request).redactor.add(signature)
    const value = given.format?.(signature, timestamp) ?? signature
    return HttpRequest.setHeader(stamped, signatureHeader, Redacted.make(value))
  }

  const credential: Credential<Uint8Array> = {
    kind: `header:${signatureName}`,
    origins: read.required(given.origin, "HmacAuth.origin"),
    prepare: (request) =>
      Effect.flatMap(secretText, (key) => {
        callOf(request).redactor.add(key)
        return attempt(() => ({ token: keyOf(key, given.secretEncoding ?? "utf8"), identity: `hmac ${key}` }))
      }),
    sign: (request, key) =>
      Effect.flatMap(Effect.zip(bytesOf(request.body, includeBody), Clock.currentTimeMillis), ([body, now]) =>
        attempt(() => signed(request, key, body, now))
      )
  }
  return credential
}

/** Adds HMAC signatures to the client's credentials. */
export const layer = <Key extends Secret<unknown>, Where extends LayerOrigin = Origin>(
  options: Options<Key, Where>
): Layer.Layer<never, ErrorOf<Key | Where>, ContextOf<Key>> => credentialLayer(options, make)
