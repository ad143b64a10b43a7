import { connect } from "node:net"
import type { Program } from "./program.js"

/** `flags` are memcached's own. */
export const memcached = (...flags: ReadonlyArray<string>): Program<{ url: string }> => ({
  command: "memcached",
  install: "apt-get install memcached",
  prepare: ({ port }) => ({
    args: ["-l", "127.0.0.1", "-p", String(port), "-U", "0", "-t", "1", "-u", "nobody", ...flags],
    more: { url: `memcached://127.0.0.1:${port}` }
  })
})

/** Sends one command and gives the whole reply. */
export const memcachedCommand = (port: number, command: string) =>
  new Promise<string>((resolve, reject) => {
    let reply = ""
    const socket = connect(port, "127.0.0.1").on("error", reject)
    socket.on("data", (data) => {
      reply += data.toString("latin1")
      if (/(^|\n)(END|OK|STORED|\w*ERROR.*|BUSY.*)\r\n$/.test(reply)) socket.end(() => resolve(reply))
    })
    socket.write(`${command}\r\n`, "latin1")
  })

/** Every key on the server. The crawler may be busy, or pass over a key that is being moved. */
export const memcachedKeys = async (port: number) =>
  [...(await memcachedCommand(port, "lru_crawler metadump hash")).matchAll(/^key=(\S+)/gm)].map(([, key]) =>
    decodeURIComponent(key)
  )
