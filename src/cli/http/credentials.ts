import * as Effect from "effect/Effect"
import * as Redacted from "effect/Redacted"
import { BasicAuth, Bearer, type Credential, DigestAuth, HmacAuth } from "../../entries/index.js"
import { messageOf } from "../../rules/InputError.js"
import { type Failure, usageError } from "../frame/exit.js"
import { readSecret, readSource } from "./files.js"
import type { CredentialFlags } from "./flags.js"
import { loginIn } from "./netrc.js"

interface Login {
  readonly username: string
  readonly password: Redacted.Redacted
}

const loginOf = (text: string): Effect.Effect<Login, Failure> =>
  Effect.flatMap(readSecret(text), (secret) => {
    const [username = "", ...rest] = Redacted.value(secret).split(":")
    return rest.length === 0
      ? Effect.fail(usageError("--user takes USER:PASSWORD, or @FILE that holds them; the password may be empty"))
      : Effect.succeed({ username, password: Redacted.make(rest.join(":")) })
  })

const made = (make: () => Credential): Effect.Effect<Credential, Failure> =>
  Effect.try({ try: make, catch: (error) => usageError(messageOf(error)) })

const awsSigner = (
  scope: string,
  origin: Array<string>,
  login: Login | undefined
): Effect.Effect<Credential, Failure> =>
  Effect.gen(function* () {
    const [, region, service] = /^(?:aws:amz:)?(?!aws:amz$)([\w-]+):([\w-]+)$/.exec(scope) ?? []
    if (!region || !service) return yield* usageError("--aws-sigv4 takes aws:amz:REGION:SERVICE")
    const { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, AWS_SESSION_TOKEN: token } = process.env
    const keys = login
      ? { accessKeyId: login.username, secretAccessKey: login.password }
      : id && secret && { accessKeyId: id, secretAccessKey: secret, sessionToken: token || undefined }
    if (!keys)
      return yield* usageError("--aws-sigv4 needs --user KEY:SECRET, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
    const { SigV4 } = yield* Effect.tryPromise({
      try: () => import("../../entries/aws.js"),
      catch: () => usageError("--aws-sigv4 needs another package: npm install @smithy/signature-v4")
    })
    return yield* made(() => SigV4.make({ origin, region, service, ...keys }))
  })

/** They go to the origins of these URLs and to no other. */
export const credentialsOf = (
  flags: CredentialFlags,
  urls: ReadonlyArray<URL>
): Effect.Effect<Array<Credential>, Failure> =>
  Effect.gen(function* () {
    const bearer = flags.bearer ?? flags.oauth2Bearer
    if (bearer !== undefined && (flags.user ?? flags.awsSigv4) !== undefined)
      return yield* usageError(
        `--${flags.bearer === undefined ? "oauth2-" : ""}bearer cannot be used with --user or --aws-sigv4`
      )
    if (flags.digest && (flags.user ?? flags.netrcFile) === undefined) return yield* usageError("--digest needs --user")
    const login = flags.user === undefined ? undefined : yield* loginOf(flags.user)
    const origin = [...new Set(urls.map((url) => url.origin))]
    const all: Array<Credential> = []
    const signIn = (origin: Array<string>, login: Login): Effect.Effect<Credential, Failure> =>
      made(() => (flags.digest ? DigestAuth : BasicAuth).make({ origin, ...login }))
    if (flags.awsSigv4 !== undefined) all.push(yield* awsSigner(flags.awsSigv4, origin, login))
    else if (login) all.push(yield* signIn(origin, login))
    else if (flags.netrcFile !== undefined && bearer === undefined) {
      const netrc = (yield* readSource(flags.netrcFile)).toString()
      for (const url of new Map(urls.map((url) => [url.origin, url])).values()) {
        const found = url.password === "" ? loginIn(netrc, url) : undefined
        if (found) all.push(yield* signIn([url.origin], { ...found, password: Redacted.make(found.password) }))
      }
    }
    if (bearer !== undefined) {
      const token = yield* readSecret(bearer)
      all.push(yield* made(() => Bearer.make({ origin, token })))
    }
    if (flags.hmac !== undefined) {
      const secret = yield* readSecret(flags.hmac)
      all.push(yield* made(() => HmacAuth.make({ origin, secret })))
    }
    return all
  })
