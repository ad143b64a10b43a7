import type { Socket } from "node:net"
import type { Spellings } from "../../rules/http/headers.js"

/** undici writes these itself, in lower case. */
const UNDICIS_OWN = ["host", "content-length", "connection", "upgrade"]

/** Gives those names the caller's capitals in the head that is written next. See docs/5-project/private-apis.md. */
export const respellNextHead = (socket: Socket, spellings: Spellings): void => {
  if (!UNDICIS_OWN.some((name) => spellings.has(name))) return
  const write = socket.write.bind(socket) as (...args: Array<unknown>) => boolean
  const respelled = (head: string): string =>
    head.replace(/(?<=\n)[a-z-]+(?=:)/g, (name) => spellings.get(name) ?? name)
  socket.write = (head: unknown, ...rest: Array<unknown>) => {
    Reflect.deleteProperty(socket, "write")
    return write(typeof head === "string" ? respelled(head) : head, ...rest)
  }
}
