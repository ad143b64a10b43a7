import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { SrvBackends } from "effect-courier"

// Node itself aborts the process on port 0, and wraps one above 65535.
it.each(["127.0.0.1:0", "127.0.0.1:99999", "dns.test"])("refuses the DNS server %s", (server) =>
  expect(
    Effect.runPromise(Effect.scoped(SrvBackends.make({ origin: "http://svc.test", servers: [server] })))
  ).rejects.toThrow('option "SrvBackends.servers[0]" must be an IP address')
)
