export * as Http3Transport from "../layers/Transport/Http3Transport.js"
