import * as Http3Transport from "../layers/Transport/Http3Transport.js"

export {
  /** A `Transport` that uses HTTP/3 where it works, and falls back to TCP. Needs `impit`. */
  Http3Transport
}
