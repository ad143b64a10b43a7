import type { DurationInput } from "effect/Duration"
import type { HttpResponse } from "../../../schemas/HttpResponse.js"
import * as read from "../../../options/read.js"
import type { Http2Settings } from "../../../net/settings.js"

/** How HTTP/2 is chosen, and how its connections are watched. */
export interface Http2Options {
  /** Uses HTTP/2 without negotiation, on `http:` too. Default: `false`, so it is chosen by ALPN. */
  readonly priorKnowledge?: boolean | undefined
  /**
   * How often a connection with open streams is pinged. gRPC servers treat more frequent pings as abuse. Default: 5
   * min.
   */
  readonly pingInterval?: DurationInput | undefined
  /** A connection that stays silent this long after a ping is closed. Default: 15 s. */
  readonly pingTimeout?: DurationInput | undefined
  /**
   * Allows server push. It is called with each pushed response of the same origin, after the response has been offered
   * to the cache.
   */
  readonly onPush?: ((response: HttpResponse) => unknown) | undefined
}

export type Http2WithPush = Http2Settings & Pick<Http2Options, "onPush">

const DEFAULTS: Http2Settings = { priorKnowledge: false, pingInterval: 300_000, pingTimeout: 15_000, enablePush: false }

const http2Fields = read.fields({
  priorKnowledge: read.boolean,
  pingInterval: read.duration,
  pingTimeout: read.finiteDuration,
  onPush: read.callback<NonNullable<Http2Options["onPush"]>>()
})

export const readHttp2: read.Reader<Http2WithPush | false> = (value, name) => {
  if (typeof value === "boolean") return value && DEFAULTS
  if (value === "prior-knowledge") return { ...DEFAULTS, priorKnowledge: true }
  if (!read.isRecord(value)) throw read.wrong(name, 'true, false, "prior-knowledge" or an object', value)
  const given = http2Fields(value, name)
  return { ...DEFAULTS, ...given, enablePush: given.onPush !== undefined }
}
