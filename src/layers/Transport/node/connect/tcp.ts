import * as net from "node:net"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { TransportSettings } from "../../options/transportOptions.js"
import { networkError } from "../errors.js"
import { type OpenTcp, whenReady } from "./Dialling.js"

export const makeTcp = ({ pool }: TransportSettings): Effect.Effect<OpenTcp, never, Scope.Scope> =>
  Effect.succeed(async (address, dialling) => {
    const socket = net.connect({ ...address, autoSelectFamily: true })
    socket.once("lookup", () => dialling.report("resolved"))
    await whenReady(socket, "connect", dialling, (thrown) => networkError(thrown, false))
    dialling.report("connected")
    return socket.setNoDelay(true).setKeepAlive(pool.tcpKeepAlive !== false, pool.tcpKeepAlive || 0)
  })
