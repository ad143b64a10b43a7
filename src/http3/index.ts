/** A `Transport` that uses HTTP/3 where it gets through, and TCP elsewhere. Needs `impit`. */
export * as Http3Transport from "../layers/Transport/Http3Transport.js"
