import { bytesToHex } from "@noble/hashes/utils"
import * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import * as Redacted from "effect/Redacted"
import { answerDigest, chooseDigest, type DigestChallenge, nextNonceIn } from "../../rules/auth/digest.js"
import { RecentMap } from "../../rules/collections/RecentMap.js"
import { originOf } from "../../rules/url/url.js"
import type { Credential } from "../../schemas/Credential.js"
import { callOf, HttpRequest } from "../../schemas/HttpRequest.js"
import * as read from "../../options/read.js"
import { attempt } from "../common/attempt.js"
import type { ContextOf, ErrorOf, LayerOrigin, Origin, Origins, Secret } from "./secretCredential.js"
import { credentialLayer, origins, reveal, secret } from "./secretCredential.js"
import { hashBody } from "./signedBody.js"

/** A user name and password, and the origins that they are sent to. */
export interface Options<Username = Secret, Password = Secret, Where = Origin> extends Origins<Where> {
  /** Sent in the `Authorization` header, after the server's challenge. */
  readonly username: Username
  /** Never sent: only hashes of it are. */
  readonly password: Password
}

/** How one nonce of a server has been used. */
interface Uses {
  /** The `-sess` algorithms tie their key to the first client nonce, so they keep to it. */
  readonly firstCnonce: string
  count: number
}

interface Session {
  readonly origin: string
  readonly challenge: DigestChallenge
  readonly uses: Uses
}

interface Login {
  readonly username: string
  readonly password: string
  /** What this request last answered. */
  answered?: DigestChallenge
}

const REMEMBERED = 256

const newCnonce = (): string => bytesToHex(crypto.getRandomValues(new Uint8Array(16)))

const folderOf = (url: URL): string => originOf(url) + url.pathname.slice(0, url.pathname.lastIndexOf("/") + 1)

const realmKey = (origin: string, { realm }: DigestChallenge): string => `${origin} ${realm}`

/** What servers have asked for, so that later calls answer at once. */
class Sessions {
  readonly #byNonce = new RecentMap<Uses>(REMEMBERED)
  readonly #byRealm = new RecentMap<Session>(REMEMBERED)
  /** By folder, and by origin for folders not yet met. */
  readonly #realms = new RecentMap<string>(REMEMBERED)
  /** A call answers the challenge that it got itself, since some servers take a nonce only once. */
  readonly #owed = new WeakMap<object, Session>()
  /** What each attempt answered. */
  readonly #taken = new WeakMap<HttpRequest, Session>()

  learn(request: HttpRequest, challenge: DigestChallenge): void {
    const origin = originOf(request.url)
    this.#realms.set(origin, realmKey(origin, challenge))
    this.#realms.set(folderOf(request.url), realmKey(origin, challenge))
    this.#owed.set(callOf(request), this.#begin(origin, challenge))
  }

  take(request: HttpRequest): Session | undefined {
    const { url } = request
    const call = callOf(request)
    const owed = this.#owed.get(call)
    this.#owed.delete(call)
    const session = owed?.origin === originOf(url) ? owed : this.#latestFor(url)
    if (session) this.#taken.set(request, session)
    return session
  }

  /** Moves on to the nonce that the server named in its response to this attempt. */
  advance(request: HttpRequest, nonce: string): void {
    const session = this.#taken.get(request)
    // A `-sess` key is tied to the nonce of a challenge, so it takes a new one only from a challenge.
    if (session && !session.challenge.isSession) this.#begin(session.origin, { ...session.challenge, nonce })
  }

  #latestFor(url: URL): Session | undefined {
    return this.#byRealm.get(this.#realms.get(folderOf(url)) ?? this.#realms.get(originOf(url)) ?? "")
  }

  #begin(origin: string, challenge: DigestChallenge): Session {
    // Concurrent calls, and several realms, may be handed one nonce, whose count must not start again.
    const uses = this.#byNonce.obtain(`${origin} ${challenge.nonce}`, () => ({ firstCnonce: newCnonce(), count: 0 }))
    const session = { origin, challenge, uses }
    this.#byRealm.set(realmKey(origin, challenge), session)
    return session
  }
}

const answer = (request: HttpRequest, login: Login, session: Session): Effect.Effect<HttpRequest, unknown> => {
  const { challenge, uses } = session
  const { method, url, body } = request
  const hashed = challenge.qop === "auth-int" ? hashBody(body, "DigestAuth", challenge.hash) : Effect.succeed("")
  return Effect.flatMap(hashed, (bodyHash) =>
    attempt(() => {
      const cnonce = challenge.isSession ? uses.firstCnonce : newCnonce()
      const input = { ...login, method, uri: url.pathname + url.search, count: ++uses.count, cnonce, bodyHash }
      const { field, response } = answerDigest(challenge, input)
      login.answered = challenge
      callOf(request).redactor.add(response)
      return HttpRequest.setHeader(request, "authorization", Redacted.make(field))
    })
  )
}

const readOptions = read.fields({ origin: origins, username: secret, password: secret })

/**
 * `Authorization: Digest …` (RFC 7616), as a value for the `credentials` option. Reuse it across calls, since it
 * remembers nonces. It supports MD5, SHA-256 and SHA-512-256, each with `-sess`, and `auth`, `auth-int` or no `qop`. It
 * does not check the server's `rspauth`.
 */
export const make = (options: Options): Credential => {
  const given = readOptions(options, "DigestAuth")
  const name = read.required(given.username, "DigestAuth.username")
  const pair = Effect.zip(reveal(name), reveal(read.required(given.password, "DigestAuth.password")))
  const sessions = new Sessions()
  const credential: Credential<Login> = {
    kind: "header:authorization",
    origins: read.required(given.origin, "DigestAuth.origin"),
    prepare: (request) =>
      Effect.map(pair, ([username, password]) => {
        const { redactor } = callOf(request)
        redactor.add(password)
        if (typeof name !== "string") redactor.add(username)
        return { token: { username, password }, identity: JSON.stringify(["digest", username, password]) }
      }),
    sign: (request, login) =>
      Effect.suspend(() => {
        const session = sessions.take(request)
        return session ? answer(request, login, session) : Effect.succeed(request)
      }),
    observe: ({ headers }, request) => {
      const nonce = nextNonceIn(headers["authentication-info"] ?? "")
      if (nonce) sessions.advance(request, nonce)
    },
    challenge: (response, login, request) =>
      Effect.sync(() => {
        const challenge = chooseDigest(response.headers["www-authenticate"] ?? "")
        if (challenge === undefined) return false
        sessions.learn(request, challenge)
        // A server that has restarted gives a new nonce without calling the old one stale.
        return (
          challenge.isStale || challenge.nonce !== login.answered?.nonce || challenge.realm !== login.answered.realm
        )
      })
  }
  return credential
}

/** Adds a user name and password for Digest authentication to the client's credentials. */
export const layer = <
  Username extends Secret<unknown>,
  Password extends Secret<unknown>,
  Where extends LayerOrigin = Origin
>(
  options: Options<Username, Password, Where>
): Layer.Layer<never, ErrorOf<Username | Password | Where>, ContextOf<Username | Password>> =>
  credentialLayer(options, make)
