import { createHash } from "node:crypto"
import { expect, it } from "@effect/vitest"
import { Effect } from "effect"
import { DigestAuth, Http } from "effect-courier"
import { type MockRequest, MockTransport, Reply } from "effect-courier/testing"
import { mocked, ORIGIN as origin } from "../../support/mock.js"

const password = "Círcle of Life"
const login = (username = "Mufasa", word = password) => DigestAuth.layer({ origin, username, password: word })
const paramsOf = ({ headers }: MockRequest): Record<string, string> =>
  Object.fromEntries(
    [...(headers.authorization ?? "").matchAll(/([\w*]+)=(?:"((?:[^"\\]|\\.)*)"|([^,]*))/g)].map(
      ([, name, quoted, bare]) => [name, bare ?? quoted!.replace(/\\(.)/g, "$1")]
    )
  )
const answers = Effect.map(MockTransport.requests, (all) => all.map(paramsOf))

const ADMITTED = Reply.text("in")

/** Checks answers by RFC 7616, with Node's hashes. */
const server = ({ algorithm = "MD5", qop = "auth", user = "Mufasa", before = "", after = "" } = {}) => {
  const state = { nonce: "n1" }
  const name = algorithm.replace("-sess", "").replace("SHA-", "sha")
  const hash = (...parts: Array<string | undefined>) => createHash(name).update(parts.join(":")).digest("hex")
  const answer = (request: MockRequest) => {
    const { nonce, nc, cnonce, response, opaque } = paramsOf(request)
    const { pathname, search } = new URL(request.url)
    const realm = `a, "b" ${pathname.split("/")[1]}`
    const secret = hash(user, realm, password)
    const key = algorithm.endsWith("-sess") ? hash(secret, nonce, cnonce) : secret
    const target = hash(request.method, pathname + search, ...(qop === "auth-int" ? [hash(request.text)] : []))
    const isRight = opaque === "o" && response === hash(key, nonce, ...(qop ? [nc, cnonce, qop] : []), target)
    if (isRight && nonce === state.nonce) return ADMITTED
    const field = `Digest realm=${JSON.stringify(realm)}, nonce="${state.nonce}", opaque="o", algorithm=${algorithm}`
    const rest = `${qop && `, qop="${qop}"`}, stale=${isRight}${after}`
    return Reply.status(401, { headers: { "www-authenticate": before + field + rest }, body: `no ${response}` })
  }
  return { state, hash, routes: { "/{+path}": answer } }
}

for (const algorithm of ["MD5", "MD5-sess", "SHA-256", "SHA-256-sess", "SHA-512-256"])
  for (const qop of ["auth", "auth-int", ""])
    it.effect(`answers ${algorithm} with qop "${qop}", and later calls need no 401`, () =>
      Effect.gen(function* () {
        expect((yield* Http.post("/x/1?q=a b", { body: "hi" })).attempts).toBe(2)
        expect((yield* Http.get("/x/deeper/2")).attempts).toBe(1)
      }).pipe(mocked(server({ algorithm, qop }).routes, { retry: false }, login()))
    )

it.effect("never repeats a count or a client nonce among concurrent calls", () =>
  Effect.gen(function* () {
    yield* Effect.all(
      Array.from({ length: 20 }, () => Http.get("/x/1")),
      { concurrency: "unbounded" }
    )
    const signed = (yield* answers).filter(({ nc }) => nc)
    expect(signed.map(({ nc }) => parseInt(nc!, 16)).sort((a, b) => a - b)).toEqual(signed.map((_, at) => at + 1))
    expect(new Set(signed.map(({ cnonce }) => cnonce)).size).toBe(20)
  }).pipe(mocked(server().routes, {}, login()))
)

it.effect("renews a stale nonce, and keeps realms apart", () => {
  const { state, routes } = server()
  return Effect.gen(function* () {
    yield* Http.get("/x/1")
    state.nonce = "n2"
    expect((yield* Http.get("/x/1")).attempts).toBe(2)
    expect((yield* answers).at(-1)).toMatchObject({ nonce: "n2", nc: "00000001" })
    expect((yield* Http.get("/y/1")).attempts).toBe(2)
    for (const path of ["/x/2", "/y/2"]) expect((yield* Http.get(path)).attempts).toBe(1)
  }).pipe(mocked(routes, {}, login()))
})

it.effect("takes the first challenge that it can answer from several in one header", () => {
  const before = 'Negotiate YWI=, Basic realm="Digest nonce=\\"x\\", y", Digest nonce="z", algorithm=SHA3, '
  const after = ', Digest realm="r", nonce="weak", algorithm=MD5, Bearer'
  return Http.get("/x/1").pipe(
    Effect.tap(({ attempts }) => expect(attempts).toBe(2)),
    mocked(server({ algorithm: "SHA-256", before, after }).routes, {}, login())
  )
})

for (const after of ["", ", userhash=true"])
  it.effect(`sends a name beyond ASCII${after}`, () => {
    const { routes, hash } = server({ user: "Jäsøn", after })
    return Effect.gen(function* () {
      yield* Http.get("/x/1")
      expect((yield* answers)[1]).toMatchObject(
        after ? { username: hash("Jäsøn", 'a, "b" x'), userhash: "true" } : { "username*": "UTF-8''J%C3%A4s%C3%B8n" }
      )
    }).pipe(mocked(routes, {}, login("Jäsøn")))
  })

it.effect("gives up on a wrong password, with its answer masked", () =>
  Effect.gen(function* () {
    expect(yield* Effect.flip(Http.get("/x/1"))).toMatchObject({ attempts: 2, reason: { body: "no REDACTED" } })
    expect(yield* Effect.flip(Http.get("/x/1"))).toMatchObject({ attempts: 1, status: 401 })
  }).pipe(mocked(server().routes, {}, login("Mufasa", "wrong")))
)

it.effect("never falls back to Basic", () =>
  Effect.gen(function* () {
    expect(yield* Effect.flip(Http.get("/"))).toMatchObject({ attempts: 1, status: 401 })
  }).pipe(mocked({ "/": Reply.status(401, { headers: { "www-authenticate": 'Basic realm="r"' } }) }, {}, login()))
)

/** Takes each nonce once, and names the next one with its answer. */
const rotating = (algorithm: string, info: (next: string) => string) => {
  const { state, routes } = server({ algorithm })
  const answer = (request: MockRequest) => {
    const reply = routes["/{+path}"](request)
    if (reply !== ADMITTED) return reply
    state.nonce += "+"
    return Reply.text("in", { headers: { "authentication-info": info(state.nonce) } })
  }
  return { "/{+path}": answer }
}

it.effect.each([
  ["MD5", (next) => `qop=auth, rspauth="a, nextnonce=b", NextNonce="${next}"`, [2, 1, 1]],
  ["MD5", () => "qop=auth, nextnonce", [2, 2, 2]],
  ["MD5-sess", (next) => `nextnonce="${next}"`, [2, 2, 2]]
])("takes the next nonce from Authentication-Info, where it can: case %#", ([algorithm, info, attempts]) =>
  Effect.gen(function* () {
    const responses = yield* Effect.replicateEffect(Http.get("/x/1"), 3)
    expect(responses.map((response) => response.attempts)).toEqual(attempts)
    expect((yield* answers).at(-1)).toMatchObject({ nonce: "n1++", nc: "00000001", opaque: "o" })
  }).pipe(mocked(rotating(algorithm, info), {}, login()))
)
