// What curl's flags do with the response, and where `courier` differs on purpose.
import { execFileSync } from "node:child_process"
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs"
import type { ServerResponse } from "node:http"
import * as http2 from "node:http2"
import type { AddressInfo } from "node:net"
import { join } from "node:path"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { courier } from "../../support/cli.js"
import { recordingServer, type Seen } from "../../support/cliServer.js"
import { modeOf, temporaryDirectory } from "../../support/files.js"
import { authority, leaf } from "../support/certificates.js"
import { courierHere, curlLine } from "../support/pasted.js"
import { describeIf, locate } from "../support/program.js"

const answer = (response: ServerResponse, { url, headers }: Seen) => {
  response.sendDate = false
  if (url === "/cut") return response.destroy()
  if (url === "/login")
    return response
      .writeHead(302, { Location: "/me", "Set-Cookie": ["id=7; HttpOnly", "b=2; Max-Age=99; Path=/me"] })
      .end()
  response.writeHead(Number(/^\/(\d{3})/.exec(url)?.[1] ?? 200), { "Content-Type": "text/plain", "X-Tag": ["a", "b"] })
  response.end(`${url} ${headers.cookie ?? ""}\n`)
}

const filesIn = (folder: string) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((name) => statSync(join(folder, name)).isFile())
      .map((name) => [name, readFileSync(join(folder, name), "utf8")])
  )

const VARIABLES = `http_code response_code http_version method content_type url url_effective urlnum redirect_url
  num_redirects num_connects num_headers size_download size_upload size_header remote_ip remote_port local_ip exitcode`

const SAME = [
  `curl -L $U/login $U/b -w '${VARIABLES.replace(/\w+/g, "%{$&}")}\\n'`,
  String.raw`curl -d abc $U -o out -w '%{size_upload} %{filename_effective}\t%header{x-tag} %% %x \q %{none}%{onerror}no'`,
  "curl -fs $U/404 -o /dev/null -w '%{http_code}%{onerror} failed'",
  "curl $U/cut -w '%{http_code} %{size_download}'",
  "curl $U/file -o file -w '%{size_download}' -w @format",
  "curl $U/202 -o a $U/204 -o b $U/304 -o format -w '%{http_code} %{size_download} '",
  "curl -L -D - $U/login",
  "curl -D head -o body $U/a",
  "curl -f -D head $U/404",
  "curl -O $U/dir/a%20b.txt?x=1 -o second $U/two $U/three",
  "curl -L --max-redirs -1 -b '' $U/login",
  "curl --create-dirs --output-dir in/here -O $U/a.txt -o deep/b.txt $U/b",
  "curl $U/{a,b}/[1-2] -o '#1-#2.txt'",
  "curl --fail-with-body $U/404",
  "curl --fail-with-body $U/404 -o reply",
  "curl -f --fail-early $U/a $U/404 $U/b",
  "curl -f $U/404 $U/b $U/404b",
  "curl -L -b '' $U/login $U/other"
]

describeIf(locate("curl") !== undefined, "Install curl: apt-get install curl", "as curl does", () => {
  for (const line of SAME)
    it.scopedLive(line, () =>
      Effect.gen(function* () {
        const { url } = yield* recordingServer(answer)
        const [theirs, ours] = [yield* temporaryDirectory, yield* temporaryDirectory]
        for (const folder of [theirs, ours]) writeFileSync(join(folder, "format"), "%{http_code}\n")
        const curl = yield* curlLine(line, url, theirs)
        const { code, stdout } = yield* courierHere(curl.words, ours)
        expect([stdout, filesIn(ours), code === 0]).toEqual([curl.stdout, filesIn(theirs), curl.code === 0])
      })
    )

  it.scopedLive("each reads the cookie file of the other", () =>
    Effect.gen(function* () {
      const { url } = yield* recordingServer(answer)
      const cwd = yield* temporaryDirectory
      yield* curlLine("curl -L -c theirs -D head $U/login", url, cwd)
      const first = yield* courierHere(["-b", "ours", "-c", "ours", `${url}/login`], cwd)
      expect([first.stderr, modeOf(join(cwd, "ours"))]).toEqual(["", 0o600])
      expect((yield* curlLine("curl -b ours $U/me", url, cwd)).stdout).toBe("/me b=2; id=7\n")
      for (const file of ["theirs", "head"])
        expect((yield* courierHere(["-b", file, `${url}/me`], cwd)).stdout).toBe("/me b=2; id=7\n")
    })
  )
})

it.scopedLive("retries any error when told to, but never a POST without a key", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer(answer)
    const cwd = yield* temporaryDirectory
    const attempts = (line: string) =>
      Effect.map(courierHere(`--retry 3 --retry-delay 1ms ${url}${line}`.split(" "), cwd), () => seen.splice(0))
    for (const [line, count] of [
      ["/404 -f", 1],
      ["/404 --retry-all-errors", 1],
      ["/404 -f --retry-all-errors", 4],
      ["/503 -f --retry-all-errors", 4],
      ["/404 -f --retry-all-errors -o file", 4],
      ["/404 -f --retry-all-errors -d a", 1],
      ["/503 -f --retry-all-errors -d a", 1],
      ["/cut --retry-all-errors -d a", 1],
      ["/503 --retry-max-time 0.001ms", 1]
    ] as const)
      expect((yield* attempts(line)).length, line).toBe(count)
    const keyed = yield* attempts("/404 -f --retry-all-errors -d a --idempotency-key auto")
    expect(keyed.map(({ headers }) => headers["idempotency-key"])).toEqual(
      Array(4).fill(keyed[0].headers["idempotency-key"] ?? "a key")
    )
  })
)

it.scopedLive("keeps as text what curl would drop or take for a pattern", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer()
    const target = '/{id}?f[a]=1&q={"a":1,"b":2}&fields=posts{id,name}'
    const type = "Content-Type: multipart/form-data; boundary=stale"
    yield* courierHere([url + target, "-F", "a=1;2", "-H", type], yield* temporaryDirectory)
    expect(seen.map(({ url }) => url)).toEqual([target])
    const { body, headers } = seen[0]
    const form = yield* Effect.promise(() => new Response(body, { headers: headers as never }).formData())
    expect([...form]).toEqual([["a", "1;2"]])
  })
)

it.scopedLive("refuses by name what it cannot do, and sends nothing", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer()
    const cwd = yield* temporaryDirectory
    for (const [line, message] of [
      ["URL --ntlm", "--ntlm"],
      ["URL --next URL/b", "curl's --next"],
      ["URL -d hello world.txt", "in quotes"],
      ["URL -d a --url URL -w x", "sent twice"],
      ["URL/a URL/ -O -O", "ends in a file name"],
      ["URL/[1-99999999999]", "10,000"],
      ["URL -d abc -H Content-Length:2", "of 3 bytes"],
      ["URL -r a-b", "--range must be"],
      ["URL -r 0-1 -d a", "--range cannot be used"],
      ["URL --resolve a.test:1", "HOST:PORT:ADDRESS"],
      ["URL -F a=b;encoder=rot13", "rot13"],
      ["URL -H Transfer-Encoding:gzip -d a", "only be chunked"],
      ["URL --cert-type DER", "--cert-type must be"],
      ["URL --netrc-file missing", "cannot read missing"],
      ["URL -D .", "cannot write ."]
    ]) {
      const result = yield* courierHere(line.replaceAll("URL", url).split(" "), cwd)
      expect(result.message, line).toContain(message)
    }
    expect(seen).toEqual([])
  })
)

it.scopedLive("shows a PKCS#12 certificate, and chooses the version of HTTP and the address", () =>
  Effect.gen(function* () {
    const cwd = yield* temporaryDirectory
    const ca = authority(cwd)
    const { cert, key } = leaf(cwd, ca, ["DNS:api.localhost"])
    const pack = ["pkcs12", "-export", "-in", cert, "-inkey", key, "-out", "me.p12", "-passout", "pass:a:b"]
    execFileSync("openssl", pack, { cwd })
    const pems = { ca: readFileSync(ca.cert), cert: readFileSync(cert), key: readFileSync(key) }
    const server = http2.createSecureServer({ ...pems, requestCert: true, allowHTTP1: true }, (request, response) =>
      response.end(`${request.httpVersion} ${request.url}`)
    )
    yield* Effect.promise(() => new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve)))
    yield* Effect.addFinalizer(() => Effect.sync(() => server.close()))
    const host = `api.localhost:${(server.address() as AddressInfo).port}`
    const common = [`https://${host}/a/../b`, "--cacert", ca.cert, "--resolve", `${host}:127.0.0.1`]
    const browser = ["-H", "Connection: keep-alive", "-H", "TE: trailers", "-H", `Host: ${host}`]
    const run = (line: string) => courierHere([...common, ...browser, ...line.split(" ")], cwd)

    expect((yield* run("--cert-type p12 --cert me.p12:a:b --http2 --path-as-is")).stdout).toBe("2.0 /a/../b")
    expect((yield* run("-E me.p12 --pass a:b --http1.1 -4")).stdout).toBe("1.1 /b")
    expect(yield* run("-E me.p12:wrong")).toMatchObject({ code: 3, message: expect.stringMatching(/--cert.*--pass/) })
    expect(yield* run("-E me.p12:a:b -6")).toMatchObject({ code: 6, message: expect.stringContaining("no IPv6") })
  })
)

it.scopedLive("sends a form's file again after a 307, but not if it has grown", () =>
  Effect.gen(function* () {
    const cwd = yield* temporaryDirectory
    writeFileSync(join(cwd, "file"), "first")
    const { url, seen } = yield* recordingServer((response, { url }) => {
      if (url === "/grow") writeFileSync(join(cwd, "file"), "a longer one")
      response.writeHead(url === "/end" ? 200 : 307, { location: "/end" }).end()
    })
    expect((yield* courierHere([url, "-F", "a=@file"], cwd)).code).toBe(0)
    expect([seen[1].body.includes("first"), seen[1].body]).toEqual([true, seen[0].body])
    expect((yield* courierHere([`${url}/grow`, "-F", "a=@file"], cwd)).code).not.toBe(0)
    expect(seen.filter(({ body }) => body.includes("longer"))).toEqual([])
  })
)

it.scopedLive("never makes several writes of one URL", () =>
  Effect.gen(function* () {
    const { url, seen } = yield* recordingServer()
    const { stderr } = yield* courier([`${url}/pay?r=[1-3]`, "-d", "a=1"])
    expect(seen.map(({ url }) => url)).toEqual(["/pay?r=[1-3]"])
    expect(stderr).toContain("only a GET or HEAD expands")
  })
)
