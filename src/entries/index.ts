// The root on Node. What also works in a browser is listed in portable.ts.
import * as FileCookieJar from "../layers/CookieJar/FileCookieJar.js"
import * as SrvBackends from "../layers/Discovery/SrvBackends.js"
import * as FileCache from "../layers/HttpCache/FileCache.js"
import * as WebSocket from "../protocols/WebSocket.js"
import * as Download from "../protocols/Download.js"

export {
  /** A `CookieJar` in a file, so that cookies survive a restart. */
  FileCookieJar,
  /** A `Discovery` that balances the calls to one origin across the targets of a DNS SRV record. */
  SrvBackends,
  /** An `HttpCache` on disk, which several processes may share. */
  FileCache,
  /** WebSockets that open through a client, with heartbeats, reconnection and typed messages. */
  WebSocket,
  /** Downloads a URL to a file atomically. It resumes an interrupted download, and can verify a checksum. */
  Download
}

export * from "./portable.js"

export { Courier, HttpLive } from "../layers/Courier.js"
export { DownloadError } from "../protocols/download/DownloadError.js"
