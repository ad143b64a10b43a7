import { FetchTransport } from "effect-courier"
import { transportContract } from "../../support/transportContract.js"

transportContract("HTTP/1.1", { httpVersion: "1.1" })

transportContract("fetch", {
  httpVersion: "1.1",
  transport: FetchTransport.layer(),
  lacks: ["connectLimit", "trailers", "cutCoding"]
})

transportContract("HTTP/2", { httpVersion: "2", options: { http2: "prior-knowledge" }, server: "http2" })
