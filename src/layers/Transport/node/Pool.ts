import type { PoolState } from "../../../schemas/ClientState.js"
import type { Http1Connection } from "./Http1Connection.js"

interface Group {
  readonly origin: string
  /** The one that was used last is last. Taking it first lets the others time out after a burst. */
  readonly idle: Array<Http1Connection>
  readonly busy: Set<Http1Connection>
  dialling: number
}

/** The open connections, by destination. A destination that has none is forgotten. */
export class Pool {
  isClosed = false
  readonly #groups = new Map<string, Group>()

  take(key: string): Http1Connection | undefined {
    const group = this.#groups.get(key)
    if (group === undefined) return undefined
    for (let connection = group.idle.pop(); connection; connection = group.idle.pop()) {
      if (connection.isUsable) {
        group.busy.add(connection)
        return connection
      }
      connection.close()
    }
    return undefined
  }

  /** Counts a dial. The function that it gives ends that, with the connection if there is one. */
  dialling(key: string, origin: string): (connection?: Http1Connection) => void {
    const group = this.#groups.get(key) ?? { origin, idle: [], busy: new Set(), dialling: 0 }
    this.#groups.set(key, group)
    group.dialling++
    return (connection) => {
      group.dialling--
      if (connection) this.#adopt(key, group, connection)
      else this.#tidy(key, group)
    }
  }

  release(key: string, connection: Http1Connection): void {
    const group = this.#groups.get(key)
    connection.handler = undefined
    if (group?.busy.delete(connection) !== true) return
    if (connection.isUsable && !this.isClosed) group.idle.push(connection)
    else {
      connection.close()
      this.#tidy(key, group)
    }
  }

  state(): ReadonlyArray<PoolState> {
    return [...this.#groups.values()].map(({ origin, idle, busy, dialling }) => ({
      origin,
      active: busy.size + dialling,
      idle: idle.length
    }))
  }

  closeIdle(): void {
    for (const [key, group] of this.#groups) {
      for (const connection of group.idle.splice(0)) connection.close()
      this.#tidy(key, group)
    }
  }

  close(): void {
    this.isClosed = true
    this.closeIdle()
    for (const { busy } of this.#groups.values()) for (const connection of busy) connection.abort()
  }

  #adopt(key: string, group: Group, connection: Http1Connection): void {
    group.busy.add(connection)
    connection.socket.once("close", () => {
      // The oldest idle ones time out first, so the search is short.
      const at = group.idle.indexOf(connection)
      if (at !== -1) group.idle.splice(at, 1)
      this.#tidy(key, group)
    })
  }

  #tidy(key: string, group: Group): void {
    const isEmpty = group.idle.length + group.busy.size + group.dialling === 0
    if (isEmpty && this.#groups.get(key) === group) this.#groups.delete(key)
  }
}
