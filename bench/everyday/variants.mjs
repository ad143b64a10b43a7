// Further worlds of the same kinds as in worlds.mjs, so that the defaults are held to the principle and not to a list.
// Where one has a twin there, it has the twin's bounds.
import { down, during, HANG, OK, windowOf } from "./lib/origins.mjs"

const hex = (chance, length) => Array.from({ length }, () => Math.floor(16 * chance.next()).toString(16)).join("")
const uuid = (chance) => [8, 4, 4, 4, 12].map((length) => hex(chance, length)).join("-")
const word = (chance) => Array.from({ length: 6 }, () => chance.oneOf(..."abcdefghijklmnopqrstuvwxyz")).join("")
/** Letters alone, so nothing marks it as an id. */
const slug = (chance) => `${word(chance)}-${word(chance)}`

/** Drawn before the work starts, so that both clients meet the same ones. */
const drawn = (count, draw) => Array.from({ length: count }, draw)

/** Reports are broken and users are well, and no id is met twice. */
const brokenRoute = (drawId) => (chance) => {
  const [good, bad] = [chance.oneOf(2, 10), chance.oneOf(10, 30)]
  const fault = chance.oneOf({ status: 500 }, { status: 503 }, HANG)
  const ids = drawn(60 * 30, () => drawId(chance))
  return {
    origin: ({ path }) => (path.startsWith("/reports") ? fault : OK),
    work: ({ call, steady }) =>
      Promise.all([
        steady(good, 60, (i) => call("GET /users/{id}", { id: ids[i] })),
        steady(bad, 60, (i) => call("GET /reports/{id}", { id: ids[i], doomed: true, timeoutMs: 3000 }))
      ]),
    bounds: { refused: 0.3 }
  }
}

/** A batch of 2,000 calls, of which a short fault may cost 1%. */
const blip = (chance, clock, { at = 300, fault = down(chance), reply = OK, each }) => {
  const [workers, ms] = [chance.oneOf(1, 5, 20, 50), chance.between(50, 1200)]
  return {
    origin: () => (during(clock, at, ms) ? fault : reply),
    work: ({ call, batch }) => batch(2000, workers, (i) => (each ? each(call, i) : call("GET /items/{id}"))),
    bounds: { lost: 0.01 * 2000 }
  }
}

export const variants = {
  "broken-route-of-uuids": brokenRoute(uuid),

  "broken-route-of-hashes": brokenRoute((chance) => hex(chance, 40)),

  /** A slug cannot be told from a route's name, so the broken route need not be spared. Its neighbour must live. */
  "broken-route-of-slugs": (chance) => ({ ...brokenRoute(slug)(chance), bounds: {} }),

  /** A job's items go to several routes in turn, and one of them is broken. */
  "batch-with-broken-route"(chance) {
    const routes = ["users", "reports", "orders", "teams", "files"].slice(0, chance.oneOf(2, 3, 5))
    const [workers, status] = [chance.oneOf(1, 5, 20), chance.oneOf(500, 503)]
    return {
      origin: ({ path }) => (path.startsWith("/reports") ? { status } : OK),
      work: ({ call, batch }) =>
        batch(2000, workers, (i) => {
          const route = routes[i % routes.length]
          return call(`GET /${route}/{id}`, { doomed: route === "reports" })
        }),
      bounds: { refused: 0.3 }
    }
  },

  /** A job's first step meets a broken route, and its second uses a route that it has not met. */
  "broken-route-first"(chance) {
    const [workers, count] = [chance.oneOf(1, 5, 20), chance.oneOf(20, 200)]
    return {
      origin: ({ path }) => (path.startsWith("/reports") ? { status: 500 } : OK),
      async work({ call, batch }) {
        await batch(count, workers, () => call("GET /reports/{id}", { doomed: true }))
        await batch(500, workers, () => call("GET /users/{id}"))
      }
    }
  },

  /** Writes fail while reads of the same paths work, as when a database has lost its primary. */
  "read-only-origin"(chance) {
    const [reads, writes] = [chance.oneOf(2, 10), chance.oneOf(10, 30)]
    return {
      origin: ({ method }) => (method === "GET" ? OK : { status: 503 }),
      work: ({ call, steady }) =>
        Promise.all([
          steady(reads, 60, () => call("GET /items/{id}")),
          steady(writes, 60, () => call("POST /items/{id}", { doomed: true }))
        ]),
      bounds: { refused: 0.3 }
    }
  },

  /** An origin that is wholly down is spared, though no path is met twice. */
  "outage-of-new-paths"(chance, clock) {
    const [rate, ms, fault] = [chance.oneOf(10, 30), chance.between(30_000, 60_000), down(chance)]
    const paths = drawn(rate * 80, () => `/${word(chance)}/${slug(chance)}`)
    return {
      origin: () => (during(clock, 5000, ms) ? fault : OK),
      work: ({ call, steady }) => steady(rate, 80, (i) => call(`GET ${paths[i]}`)),
      bounds: { refused: 0.1, failsInMs: 500 }
    }
  },

  /** So is one with twenty routes, each of which has worked. */
  "outage-of-many-routes"(chance, clock) {
    const [rate, ms, fault] = [chance.oneOf(30, 60), chance.between(30_000, 60_000), down(chance)]
    const routes = drawn(20, () => word(chance))
    return {
      origin: () => (during(clock, 5000, ms) ? fault : OK),
      work: ({ call, steady }) => steady(rate, 80, (i) => call(`GET /${routes[i % 20]}/{id}`)),
      bounds: { refused: 0.1, failsInMs: 500 }
    }
  },

  /** The client starts before its origin does. */
  "blip-at-start": (chance, clock) => blip(chance, clock, { at: 0 }),

  /** A write whose connection was refused was not sent, so it may be repeated. */
  "blip-of-writes": (chance, clock) =>
    blip(chance, clock, { fault: { refused: true, ms: 1 }, each: (call) => call("POST /items") }),

  "blip-of-new-paths"(chance, clock) {
    const paths = drawn(2000, () => `/${slug(chance)}`)
    return blip(chance, clock, { each: (call, i) => call(`GET ${paths[i]}`) })
  },

  /** Each answer takes seconds, and so does a probe's. */
  "blip-of-slow-origin"(chance, clock) {
    const ms = chance.between(1000, 8000)
    return blip(chance, clock, { at: 3 * ms, reply: { ...OK, ms } })
  },

  /** The requests that were sent during the blip are never answered. Only those calls may be lost. */
  "blip-of-hangs": (chance, clock) => ({
    ...blip(chance, clock, { fault: HANG, each: (call) => call("GET /items/{id}", { timeoutMs: 3000 }) }),
    bounds: {}
  }),

  /** Requests hang for a while, and a batch must not run through its list. */
  "hang-in-batch"(chance, clock) {
    const [workers, ms] = [chance.oneOf(5, 20), chance.between(5000, 25_000)]
    return {
      origin: () => (during(clock, 500, ms) ? HANG : OK),
      work: ({ call, batch }) => batch(2000, workers, () => call("GET /items/{id}", { timeoutMs: 2000 })),
      bounds: { extraMs: ms }
    }
  },

  /** A gateway takes its time to fail, and a batch must lose no more than if it sent every call. */
  "slow-failures-in-batch"(chance, clock) {
    const [workers, ms, fault] = [chance.oneOf(5, 10), chance.between(10_000, 25_000), chance.oneOf(300, 700, 3000)]
    return {
      origin: () => (during(clock, 500, ms) ? { status: 504, ms: fault } : OK),
      work: ({ call, batch }) => batch(2000, workers, () => call("GET /items/{id}")),
      bounds: { lostRatio: 1.25, extraMs: ms }
    }
  },

  /** The origin says when it will be back, and a plain client loses nothing. */
  maintenance(chance, clock) {
    const [rate, seconds] = [chance.oneOf(10, 50), chance.between(4, 12)]
    const notice = { status: 503, headers: { "retry-after": `${seconds}` } }
    return {
      origin: () => (during(clock, 1000, 1000 * seconds) ? notice : OK),
      work: ({ call, steady }) => steady(rate, 20, () => call("GET /items/{id}")),
      bounds: { refused: 0.25 }
    }
  },

  /** After an outage a quiet route returns, and a busy one stays broken. */
  "partial-recovery"(chance, clock) {
    const [busy, ms] = [chance.oneOf(20, 50), chance.between(3000, 10_000)]
    const isDown = (path) => during(clock, 5000, path.startsWith("/reports") ? Infinity : ms)
    return {
      origin: ({ path }) => (isDown(path) ? { status: 503 } : OK),
      work: ({ call, steady }) =>
        Promise.all([
          steady(busy, 40, () => call("GET /reports/{id}", { doomed: true })),
          steady(2, 40, () => call("GET /users/{id}"))
        ]),
      bounds: { refused: 0.3, lostRatio: 1.25 }
    }
  },

  /** Every few seconds one more server of a fleet restarts. */
  "rolling-restart"(chance, clock) {
    const [workers, period, ms] = [chance.oneOf(5, 20), chance.between(3000, 6000), chance.between(100, 600)]
    const fault = down(chance)
    return {
      origin: () => (clock.now() % period >= period - ms ? fault : { ...OK, ms: 100 }),
      work: ({ call, batch }) => batch(300 * workers, workers, () => call("GET /items/{id}"))
    }
  },

  /** A job that calls once a minute or so meets an outage, and loses only the calls within it. */
  "rare-calls"(chance, clock) {
    const [everyMs, fault] = [chance.oneOf(10_000, 60_000), down(chance)]
    return {
      origin: () => (during(clock, 5 * everyMs, 20 * everyMs) ? fault : OK),
      work: ({ call, steady }) => steady(1000 / everyMs, (60 * everyMs) / 1000, () => call("GET /status"))
    }
  },

  /** A few routes spend a small quota, and the next step's route is under none. */
  "quota-of-neighbours"(chance, clock) {
    const [quota, workers] = [windowOf(clock, 3, chance.oneOf(3000, 900_000)), chance.oneOf(1, 5, 20)]
    return {
      origin: ({ path }) => (path.startsWith("/auth") ? quota() : OK),
      async work({ call, batch }) {
        for (const step of ["login", "mfa", "token"]) await call(`POST /auth/${step}`)
        await batch(600, workers, () => call("GET /items/{id}", { timeoutMs: 4000 }))
      }
    }
  },

  /** One route is always throttled, and does not say that the limit is its own. */
  "throttled-route"(chance) {
    const throttled = { status: 429, headers: { "retry-after": `${chance.oneOf(1, 2)}` } }
    return {
      origin: ({ path }) => (path === "/export" ? throttled : OK),
      work: ({ call, steady }) =>
        Promise.all([
          steady(2, 60, () => call("POST /export", { doomed: true })),
          steady(20, 60, () => call("GET /items/{id}", { timeoutMs: 3000 }))
        ]),
      // The throttled route's last calls wait their turn until their deadline.
      bounds: { extraMs: 30_000 }
    }
  },

  /** One item of a batch is throttled for longer than a call can wait. */
  "throttled-id"(chance) {
    const [workers, timeoutMs] = [chance.oneOf(1, 5, 20), chance.oneOf(3000, 30_000)]
    return {
      origin: ({ path }) => (path === "/users/50/sms" ? { status: 429, headers: { "retry-after": "45" } } : OK),
      work: ({ call, batch }) =>
        batch(1000, workers, (id) => call("POST /users/{id}/sms", { id, timeoutMs, doomed: id === 50 }))
    }
  },

  /** One quota covers paths that never repeat. It must still be obeyed. */
  "quota-of-new-paths"(chance, clock) {
    const quota = windowOf(clock, chance.oneOf(50, 100), chance.oneOf(2000, 10_000))
    const paths = drawn(2000, () => `/${slug(chance)}`)
    return {
      origin: quota,
      work: ({ call, batch }) => batch(2000, 30, (i) => call(`GET ${paths[i]}`)),
      bounds: { lost: 0, refused: 0.05, extraMs: 60_000 }
    }
  }
}
