import type { Secret } from "../secretCredential.js"
import type { Provider } from "./keys.js"

/** Either keys or a provider of them. */
export type KeyOptions<Id = Secret, Key = Secret, Token = Secret, From = Provider> =
  | {
      /** The access key ID. It is sent with each signature. */
      readonly accessKeyId: Id
      /** The key that requests are signed with. It is never sent. */
      readonly secretAccessKey: Key
      /** For temporary credentials. An empty one is ignored. */
      readonly sessionToken?: Token | undefined
      readonly provider?: undefined
    }
  | {
      /** The credentials that it returns are cached until shortly before their `expiration`. */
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
  /** URL-encodes the path a second time for the signature. Default: `true`, but not for S3. */
  readonly doubleEncode?: boolean | undefined
}
