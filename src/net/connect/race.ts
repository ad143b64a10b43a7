import type { Socket } from "node:net"
import { NetError } from "../NetError.js"
import { networkError } from "../errors.js"

const givenUp = (): NetError => new NetError({ code: "ECANCELED", message: "connecting was cancelled", sent: false })

/** Stops waiting on abort, for work that cannot be stopped or must not be. */
export const unlessAborted = <A>(work: Promise<A>, signal: AbortSignal): Promise<A> =>
  new Promise((resolve, reject) => {
    const abort = (): void => reject(givenUp())
    if (signal.aborted) abort()
    else signal.addEventListener("abort", abort, { once: true })
    void work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort))
  })

export interface Connected {
  readonly socket: Socket
  /** The one that was dialled. */
  readonly host: string
}

/**
 * Tries the hosts in order, each `stagger` after the one before or as soon as one fails. Earlier tries keep running:
 * Node's `autoSelectFamily` drops them, and so loses a slow address to a dead one. The losers are closed.
 */
export const firstToConnect = (
  hosts: ReadonlyArray<string>,
  connect: (host: string, signal: AbortSignal) => Promise<Socket>,
  stagger: number,
  signal: AbortSignal
): Promise<Connected> =>
  new Promise((resolve, reject) => {
    const running = new Set<AbortController>()
    let next = 0
    let isOver = false
    let timer: NodeJS.Timeout | undefined
    let failure: NetError | undefined

    const end = (): void => {
      isOver = true
      clearTimeout(timer)
      signal.removeEventListener("abort", abort)
      for (const loser of running) loser.abort()
    }
    const abort = (): void => {
      end()
      reject(givenUp())
    }
    const tryNext = (): void => {
      clearTimeout(timer)
      const host = hosts[next++]
      if (host === undefined) return
      const control = new AbortController()
      running.add(control)
      if (next < hosts.length) timer = setTimeout(tryNext, stagger)
      connect(host, control.signal).then(
        (socket) => {
          running.delete(control)
          if (isOver) return void socket.destroy()
          end()
          resolve({ socket, host })
        },
        (thrown: unknown) => {
          running.delete(control)
          if (isOver) return
          // That this machine has no route to one family says less than what the other family met.
          if (!failure || /^E(?:NETUNREACH|ADDRNOTAVAIL|AFNOSUPPORT)$/.test(failure.code)) {
            failure = networkError(thrown, false)
          }
          tryNext()
          if (running.size > 0) return
          end()
          reject(failure)
        }
      )
    }

    signal.addEventListener("abort", abort)
    if (signal.aborted) abort()
    else tryNext()
  })
