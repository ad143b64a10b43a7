import { hmac } from "@noble/hashes/hmac"
import { sha256 } from "@noble/hashes/sha2"
import { bytesToHex } from "@noble/hashes/utils"
import "../../../net/loading/requireAtStart.js"
import { SignatureV4 } from "@smithy/signature-v4"
import { canonicalPath, type PathRules } from "../../../rules/auth/awsPath.js"
import { fromBinaryString } from "../../../rules/data/bytes.js"
import type { HeaderRecord } from "../../../rules/http/headers.js"
import { encodeText } from "../../../rules/data/text.js"
import * as read from "../../../options/read.js"
import type { Keys } from "./keys.js"

export const CONTENT_HASH = "x-amz-content-sha256"
export const UNSIGNED_PAYLOAD = "UNSIGNED-PAYLOAD"

/** Whom a signature is for, and how they check it. */
interface Audience extends PathRules {
  readonly region: string
  readonly service: string
  readonly isS3: boolean
}

interface Signable {
  readonly method: string
  readonly path: string
  readonly query: URLSearchParams
  /** All of these are signed, but for those that AWS never signs. */
  readonly headers: HeaderRecord
  /** Hashed, unless a header states its hash. */
  readonly body?: Uint8Array | undefined
}

type Data = string | ArrayBuffer | ArrayBufferView

const toBytes = (data: Data): Uint8Array => {
  if (typeof data === "string") return encodeText(data)
  return ArrayBuffer.isView(data) ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data)
}

/** SHA-256, or its HMAC, in the shape that the signer wants. */
class Sha256 {
  readonly #state: { update(bytes: Uint8Array): unknown; digest(): Uint8Array }

  constructor(key?: Data) {
    this.#state = key === undefined ? sha256.create() : hmac.create(sha256, toBytes(key))
  }

  update(data: Data): void {
    this.#state.update(toBytes(data))
  }

  digest(): Promise<Uint8Array> {
    return Promise.resolve(this.#state.digest())
  }
}

/** A header is sent as one byte for each character, which the library would sign as UTF-8. The rest is ASCII. */
class ByteSigner extends SignatureV4 {
  protected override createStringToSign(date: string, scope: string, request: string): Promise<string> {
    return Promise.resolve(["AWS4-HMAC-SHA256", date, scope, bytesToHex(sha256(fromBinaryString(request)))].join("\n"))
  }
}

const scopePart: read.Reader<string> = (value, name) => {
  if (typeof value === "string" && /^[\w.-]+$/.test(value)) return value
  throw read.wrong(name, 'a name such as "eu-west-1" or "s3"', value)
}

export const audienceReaders = {
  region: scopePart,
  service: scopePart,
  normalizePath: read.boolean,
  doubleEncode: read.boolean
}

export const audienceOf = (given: read.Read<typeof audienceReaders>, name: string): Audience => {
  const service = read.required(given.service, `${name}.service`)
  const isS3 = ["s3", "s3-object-lambda", "s3-outposts", "s3express"].includes(service)
  const { normalizePath = !isS3, doubleEncode = !isS3 } = given
  return { region: read.required(given.region, `${name}.region`), service, isS3, normalizePath, doubleEncode }
}

// The library has one switch for both path rules, so it is handed a path that is already canonical.
const signerFor = ({ region, service }: Audience, credentials: Keys): SignatureV4 =>
  new ByteSigner({ region, service, credentials, sha256: Sha256, uriEscapePath: false, applyChecksum: false })

const toLibrary = (request: Signable, rules: PathRules): Parameters<SignatureV4["presign"]>[0] => ({
  method: request.method,
  protocol: "https:",
  hostname: "",
  path: canonicalPath(request.path, rules),
  query: Object.fromEntries([...request.query.keys()].map((name) => [name, request.query.getAll(name)])),
  headers: { ...request.headers },
  body: request.body
})

/** The request's headers, with the date, the session token and `authorization`. */
export const signHeaders = async (request: Signable, to: Audience, keys: Keys, now: number): Promise<HeaderRecord> =>
  (await signerFor(to, keys).sign(toLibrary(request, to), { signingDate: new Date(now) })).headers

/** The parameters that a presigned URL adds to its query. */
export const signQuery = async (
  request: Signable,
  to: Audience,
  keys: Keys,
  now: number,
  expiresIn: number
): Promise<ReadonlyArray<readonly [string, string]>> => {
  const { query = {} } = await signerFor(to, keys).presign(toLibrary(request, to), {
    signingDate: new Date(now),
    expiresIn,
    // Headers stay headers, and all are signed. The mark of an unsigned body is implied, and not sent.
    unhoistableHeaders: new Set(Object.keys(request.headers)),
    signableHeaders: new Set(Object.keys(request.headers).filter((name) => name !== CONTENT_HASH)),
    unsignableHeaders: new Set(request.headers[CONTENT_HASH] === UNSIGNED_PAYLOAD ? [CONTENT_HASH] : [])
  })
  return Object.entries(query).flatMap(([name, value]) => (typeof value === "string" ? [[name, value] as const] : []))
}
