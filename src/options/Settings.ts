// Every option that a client, a `with` and a call can all take is defined here, once. The compiler asks for an entry
// for each field of `Options`, and `Setting` says what each part of an entry means.
import { RETRY_BUDGET } from "../rules/retry/Budget.js"
import type { Encoding } from "../rules/url/params.js"
import type { TypedOptions } from "../schemas/Client.js"
import type { Options } from "../schemas/Options.js"
import { codecs } from "./codecs.js"
import { compress, decompress, DEFAULT_DECOMPRESSION } from "./compression.js"
import * as handling from "./handling.js"
import * as policies from "./policies.js"
import * as read from "./read.js"
import * as request from "./requestDefaults.js"
import { type Setting, setting } from "./Setting.js"

export const DEFAULT_MAX_BODY_BYTES = 64 * 1024 * 1024

export const NO_BREAKER: policies.BreakerSettings = { isOn: false, key: undefined, wait: undefined }

/** For an option that has done its work before the request reaches the dedupe stage or a push, or does it after. */
const OUTER = { dedupe: "may differ", pushed: "inherited" } as const

export const SETTINGS = {
  baseUrl: setting({ default: undefined, read: request.baseUrl, ...OUTER }),
  headers: setting({ default: [], read: request.headers, ...OUTER }),
  query: setting({ default: [], read: request.query, ...OUTER }),
  encoding: setting<Encoding>({ default: "repeat", read: read.oneOf("repeat", "brackets", "comma"), ...OUTER }),
  credentials: setting({ default: [], read: request.credentials, ...OUTER }),
  idempotencyKey: setting({ default: false, read: request.idempotencyKey, ...OUTER }),
  idempotencyHeader: setting({
    default: { name: "idempotency-key", spelling: "idempotency-key" },
    read: request.namedHeader,
    ...OUTER
  }),
  tags: setting({ default: Object.freeze({}), read: handling.tags, ...OUTER }),
  codecs: setting({ default: undefined, read: codecs, ...OUTER }),
  errors: setting({ default: {}, read: handling.errors, ...OUTER }),
  middleware: setting({ default: [], read: handling.middleware, ...OUTER }),
  onEvent: setting<Options["onEvent"]>({ default: undefined, read: read.callback(), ...OUTER }),
  redact: setting({ default: [], read: handling.redact, ...OUTER }),
  timeout: setting({
    default: {
      total: 30_000,
      attempt: Infinity,
      // It leaves time for a retry, which is safe for any method.
      connect: 10_000,
      // A call that is allowed 20 minutes may spend them all here.
      headers: Infinity,
      // Long enough to spare a quiet stream, and still end a dead one.
      idle: 300_000,
      isTotalSet: false,
      isConnectSet: false
    },
    read: policies.timeout,
    // A shared request runs until the last of its callers' deadlines.
    dedupe: (timeout) => ({ ...timeout, total: undefined, isTotalSet: undefined }),
    pushed: "inherited"
  }),
  sendDeadline: setting({ default: false, read: request.sendDeadline, dedupe: "must match", pushed: "inherited" }),
  retry: setting({
    default: { isOn: true, attempts: undefined, schedule: undefined, when: undefined, budget: RETRY_BUDGET },
    read: policies.retry,
    // A Schedule is often made anew for each call.
    dedupe: ({ isOn, attempts }) => [isOn, attempts],
    pushed: (retry) => ({ ...retry, isOn: false, budget: false })
  }),
  hedge: setting<NonNullable<Options["hedge"]>>({
    default: false,
    read: policies.hedge,
    dedupe: "may differ",
    pushed: () => false
  }),
  classify: setting<Options["classify"]>({
    default: undefined,
    read: read.callback(),
    dedupe: "must match",
    pushed: "inherited"
  }),
  idempotent: setting<boolean | undefined>({
    default: undefined,
    read: read.boolean,
    dedupe: "may differ",
    pushed: "inherited"
  }),
  // Nobody waits in another's queue. The keys of these two are compared by what they give.
  breaker: setting({
    default: { isOn: true, key: undefined, wait: undefined },
    read: policies.breaker,
    dedupe: ({ isOn, wait }) => [isOn, wait],
    pushed: () => NO_BREAKER
  }),
  limits: setting({
    default: { isOn: true, key: undefined, own: [], scoped: [] },
    read: policies.limits,
    dedupe: ({ isOn, own }) => [isOn, own.map(({ rate, cost }) => [rate, cost])],
    pushed: (limits) => ({ ...limits, isOn: false })
  }),
  priority: setting({ default: 0, read: read.finite, dedupe: "must match", pushed: "inherited" }),
  dedupe: setting({ default: false, read: read.boolean, dedupe: "may differ", pushed: () => false }),
  cache: setting({
    default: { mode: "default", ttl: undefined, staleWhileRevalidate: undefined, staleIfError: undefined },
    read: policies.cache,
    dedupe: "may differ",
    pushed: (cache) => ({ ...cache, mode: cache.mode === "no-store" ? "no-store" : "reload" })
  }),
  redirects: setting({
    default: { isOn: true, max: 10, isMaxSet: false, allow: undefined, keepHeaders: [] },
    read: policies.redirects,
    // The body of a redirect that will be followed is not kept.
    dedupe: ({ isOn, max }) => isOn && max > 0,
    pushed: "inherited"
  }),
  // Only requests without a body are shared.
  compress: setting({ default: false, read: compress, dedupe: "may differ", pushed: "inherited" }),
  decompress: setting({
    default: DEFAULT_DECOMPRESSION,
    read: decompress,
    dedupe: "must match",
    pushed: "inherited"
  }),
  ok: setting({ default: undefined, read: handling.ok, dedupe: "must match", pushed: "inherited" }),
  maxBodyBytes: setting({
    default: { limit: undefined, truncate: false },
    read: policies.maxBodyBytes,
    dedupe: "must match",
    pushed: "inherited"
  }),
  attemptMiddleware: setting({
    default: [],
    read: handling.middleware,
    dedupe: (uses) => uses.map(({ middleware }) => middleware),
    pushed: () => []
  })
} satisfies Record<keyof Options | keyof TypedOptions<never, never, never>, unknown>

type OptionSettings = { readonly [Name in keyof typeof SETTINGS]: (typeof SETTINGS)[Name]["default"] }

/** The options in force for a call: checked, merged and in milliseconds. Lists have the outermost first. */
export interface Settings extends OptionSettings {
  /** In a browser, what relative URLs start from. */
  readonly pageUrl: (() => string | undefined) | undefined
  /** The `Redacted` values among the options. */
  readonly secrets: ReadonlyArray<string>
  /** The call only drops its URL from the cache. */
  readonly evicts: boolean
  /** The call is a bridge's, whose caller did not choose a stream and cannot charge for one. */
  readonly isBridged: boolean
}

/** For code that treats all options alike. */
export const ALL_SETTINGS = new Map(Object.entries(SETTINGS)) as ReadonlyMap<string, unknown> as ReadonlyMap<
  keyof OptionSettings,
  Setting<unknown>
>

/** The options' part of some settings, with a value for each from its definition. */
export const mapSettings = (
  value: (definition: Setting<unknown>, name: keyof OptionSettings) => unknown
): OptionSettings =>
  Object.fromEntries([...ALL_SETTINGS].map(([name, definition]) => [name, value(definition, name)])) as OptionSettings

export const DEFAULT_SETTINGS: Settings = {
  ...mapSettings((definition) => definition.default),
  pageUrl: undefined,
  secrets: [],
  evicts: false,
  isBridged: false
}
