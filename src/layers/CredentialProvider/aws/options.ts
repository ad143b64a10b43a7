import type { Secret } from "../secretCredential.js"
import type { Provider } from "./keys.js"

/** Either keys or a provider of them. */
export type KeyOptions<Id = Secret, Key = Secret, Token = Secret, From = Provider> =
  | {
      /** Names the key. It is sent with each signature. */
      readonly accessKeyId: Id
      /** Signs, and is never sent. */
      readonly secretAccessKey: Key
      /** For temporary credentials. An empty one is as if absent. */
      readonly sessionToken?: Token | undefined
      readonly provider?: undefined
    }
  | {
      /** What it gives is kept until shortly before its `expiration`. */
      readonly provider: From
      readonly accessKeyId?: undefined
      readonly secretAccessKey?: undefined
      readonly sessionToken?: undefined
    }

export interface ServiceOptions<Region = string> {
  /** Such as `"eu-west-1"`. */
  readonly region: Region
  /** The signing name, such as `"s3"` or `"execute-api"`. */
  readonly service: string
  /** Signs the path without its empty segments. Default: `true`, but not for S3. */
  readonly normalizePath?: boolean | undefined
  /** Escapes the path's escapes again for the signature. Default: `true`, but not for S3. */
  readonly doubleEncode?: boolean | undefined
}
