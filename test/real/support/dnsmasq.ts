import type { Program } from "./program.js"

/** A DNS server for `.test` alone, which asks nobody else. `records` are dnsmasq's own flags. */
export const dnsmasq = (records: ReadonlyArray<string>): Program => ({
  command: "dnsmasq",
  install: "apt-get install dnsmasq-base",
  prepare: ({ port }) => ({
    args: [
      ...["--keep-in-foreground", "--conf-file=/dev/null", "--pid-file=", "--no-resolv", "--no-hosts"],
      ...[`--port=${port}`, "--listen-address=127.0.0.1", "--bind-interfaces", "--local=/test/", "--local-ttl=5"],
      ...records
    ]
  })
})
