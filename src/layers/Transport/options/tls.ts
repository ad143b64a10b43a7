import * as read from "../../../schemas/settings/read.js"

export interface TlsOptions {
  /** Default: `"TLSv1.2"`. */
  readonly minVersion?: "TLSv1.2" | "TLSv1.3" | undefined
}

export const readTls = read.fields({ minVersion: read.oneOf("TLSv1.2", "TLSv1.3") })
