import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import { InputError } from "../../../rules/InputError.js"
import * as read from "../../../options/read.js"
import { awaitShared } from "../../../runtime/awaitShared.js"
import { forkFrom, isRunning, withFiber } from "../../../runtime/fiber.js"
import { attemptPromise } from "../../common/attempt.js"
import { reveal, revealToken, secret } from "../secretCredential.js"
import { outsideCall } from "../../../internal/withoutCall.js"
import { outliveRequest } from "../../../runtime/workers.js"

/** The AWS SDK's `AwsCredentialIdentity`. */
export interface AwsCredentials {
  readonly accessKeyId: string
  readonly secretAccessKey: string
  readonly sessionToken?: string | undefined
  readonly expiration?: Date | undefined
}

/** One of the AWS SDK's credential providers, such as `fromIni()`, or an Effect. */
export type Provider<R = never> = (() => PromiseLike<AwsCredentials>) | Effect.Effect<AwsCredentials, unknown, R>

export interface Keys {
  readonly accessKeyId: string
  readonly secretAccessKey: string
  readonly sessionToken?: string
}

type Source = Effect.Effect<Keys, unknown>

interface Held {
  readonly keys: Keys
  readonly expiresAt: number
  readonly refreshAt: number
}

const EARLY_MS = 5 * 60_000
/** Every call shares one question to the provider, so one that hangs must not hold them all for ever. */
const PROVIDER_LIMIT_MS = 30_000

const keysOf = (accessKeyId: string, secretAccessKey: string, token = ""): Keys =>
  token === "" ? { accessKeyId, secretAccessKey } : { accessKeyId, secretAccessKey, sessionToken: token }

// Halving what is left keeps a provider that fails, or gives the same keys again, from being asked at every call.
const holding = (keys: Keys, expiresAt: number, now: number): Held => ({
  keys,
  expiresAt,
  refreshAt: Math.max(expiresAt - EARLY_MS, (now + expiresAt) / 2)
})

const accept = (given: unknown, now: number): Effect.Effect<Held, InputError> => {
  const refuse = (what: string): Effect.Effect<never, InputError> =>
    Effect.fail(new InputError(`the AWS provider returned ${what}`))
  const { accessKeyId, secretAccessKey, sessionToken, expiration } = read.isRecord(given) ? given : ({} as never)
  const isText = (value: unknown): value is string => typeof value === "string" && value !== ""
  if (!isText(accessKeyId) || !isText(secretAccessKey)) return refuse("no accessKeyId or no secretAccessKey")
  const expiresAt = expiration === undefined || expiration === null ? Infinity : new Date(expiration as Date).getTime()
  if (Number.isNaN(expiresAt)) return refuse("an expiration that is not a date")
  if (expiresAt <= now) return refuse("credentials that have expired")
  const keys = keysOf(accessKeyId, secretAccessKey, isText(sessionToken) ? sessionToken : "")
  return Effect.succeed(holding(keys, expiresAt, now))
}

/** Asks once for all callers, again in the background before the keys expire, and keeps valid keys if that fails. */
const cached = (provider: Provider): Source => {
  let held: Held | undefined
  let asking: Fiber.RuntimeFiber<Exit.Exit<Held, unknown>> | undefined
  const asked = Effect.isEffect(provider) ? provider : attemptPromise(async () => provider())
  const ask = asked.pipe(
    Effect.timeoutFail({
      duration: PROVIDER_LIMIT_MS,
      onTimeout: () => new InputError("the AWS provider did not respond in 30 seconds")
    }),
    Effect.flatMap((given) => Effect.flatMap(Clock.currentTimeMillis, (now) => accept(given, now)))
  )
  const refresh = Effect.gen(function* () {
    // It yields first, so that the provider cannot run before it is on record.
    yield* Effect.yieldNow()
    const exit = yield* Effect.exit(ask)
    const now = yield* Clock.currentTimeMillis
    held = Exit.isSuccess(exit) ? exit.value : held && holding(held.keys, held.expiresAt, now)
    return exit
  })

  const current: Source = Effect.flatMap(Clock.currentTimeMillis, (now) =>
    withFiber((fiber) => {
      const valid = held !== undefined && now < held.expiresAt ? held : undefined
      if (valid && now < valid.refreshAt) return Effect.succeed(valid.keys)
      const flight = isRunning(asking) ? asking : (asking = outliveRequest(forkFrom(fiber, outsideCall(refresh))))
      if (valid) return Effect.succeed(valid.keys)
      // It is interrupted only if the request that started it has gone.
      return Effect.flatMap(awaitShared(flight), (exit) =>
        Exit.isSuccess(exit) ? Effect.map(exit.value, ({ keys }) => keys) : current
      )
    })
  )
  return current
}

/** By provider, so that signers and presigned URLs share its keys. */
const sources = new WeakMap<Provider, Source>()

const provider: read.Reader<Source> = (value, name) => {
  if (typeof value !== "function" && !Effect.isEffect(value)) throw read.wrong(name, "a function or an Effect", value)
  const source = sources.get(value as Provider) ?? cached(value as Provider)
  sources.set(value as Provider, source)
  return source
}

export const keyReaders = { accessKeyId: secret, secretAccessKey: secret, sessionToken: secret, provider }

/** The keys that the options give, in either way. */
export const keySource = (given: read.Read<typeof keyReaders>, name: string): Source => {
  const { accessKeyId, secretAccessKey, sessionToken } = given
  if (given.provider !== undefined) {
    if ((accessKeyId ?? secretAccessKey ?? sessionToken) === undefined) return given.provider
    throw new InputError(`${name} takes "provider" or keys, not both`)
  }
  const texts = Effect.all([
    revealToken(read.required(accessKeyId, `${name}.accessKeyId`), "the access key id"),
    revealToken(read.required(secretAccessKey, `${name}.secretAccessKey`), "the secret access key"),
    reveal(sessionToken ?? "")
  ])
  return Effect.map(texts, ([id, key, session]) => keysOf(id, key, session.trim()))
}
