import type { HttpRequest } from "../../../schemas/HttpRequest.js"
import type { Exchange } from "../../../services/Transport.js"

const METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "TRACE"])
const TCP_HEADERS = new Set(["host", "upgrade", "expect", "connection", "proxy-connection", "te"])
/** impit drops a header that is empty, and would write Latin-1 as UTF-8. */
const CARRIED_VALUE = /^[\t\x20-\x7e]+$/

/** Whether impit can send this request exactly as it is. Any other goes over TCP. */
export const fitsHttp3 = ({ method, url, headers }: HttpRequest, { backend, body, size }: Exchange): boolean =>
  url.protocol === "https:" &&
  backend === url.origin &&
  METHODS.has(method) &&
  // When a body fails, impit ends the request as if it were whole. Only a stated length lets the server tell.
  (body === undefined || (size !== undefined && method !== "GET" && method !== "HEAD")) &&
  Object.entries(headers).every(([name, value]) => !TCP_HEADERS.has(name) && CARRIED_VALUE.test(value))
