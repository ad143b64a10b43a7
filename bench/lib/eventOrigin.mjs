// Sends `events` server-sent events on each request, as fast as the reader takes them.
import { createServer } from "node:http"
import { pipeline } from "node:stream"

const { events } = JSON.parse(process.argv[2])
const text = "x".repeat(200)

function* body() {
  for (let n = 0; n < events;) {
    let batch = ""
    for (const last = Math.min(n + 100, events); n < last; n++)
      batch += `id: ${n}\ndata: {"n":${n},"text":"${text}"}\n\n`
    yield batch
  }
  yield "data: [DONE]\n\n"
}

const server = createServer((_, response) =>
  pipeline(body(), response.writeHead(200, { "content-type": "text/event-stream" }), () => {})
)
server.listen(0, "127.0.0.1", () => process.send(`http://127.0.0.1:${server.address().port}`))
process.on("disconnect", () => process.exit())
