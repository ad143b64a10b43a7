import { Clock, Effect, Stream } from "effect"
import { type MockRequest, MockTransport, Reply } from "effect-courier/testing"
import { Dice } from "./dice.js"
import { ORIGINS, type Plan } from "./plan.js"

const FAULTS = [
  ...["500", "502", "503", "503 with a time", "404", "401", "429", "429 with a time", "quota spent"],
  ...["refused", "reset unsent", "reset", "hang", "cut body", "stalled body", "303", "307"]
] as const

/** A request that the server took up, and what it did with it. */
export interface Visit {
  readonly id: string
  readonly origin: string
  readonly request: MockRequest
  readonly action: (typeof FAULTS)[number] | "ok" | "ok in chunks"
  /** The last instant at which the server worked on it. */
  until: number
}

const replyTo = ({ id, action, request }: Visit, dice: Dice, working: Effect.Effect<void>) => {
  const headers = { "x-for": id }
  const inChunks = (rest: Stream.Stream<string, unknown>) =>
    Reply.stream(Stream.ensuring(Stream.concat(Stream.make(id.slice(0, 3)), rest), working), { headers })
  switch (action) {
    case "ok":
      return Reply.text(id, { headers })
    case "ok in chunks":
      return inChunks(Stream.fromEffect(Effect.as(Effect.sleep(dice.ticks(0, 2)), id.slice(3))))
    case "quota spent":
      return Reply.text(id, { headers: { ...headers, ratelimit: `"default";r=${dice.int(0, 2)};t=1` } })
    case "cut body":
      return inChunks(Stream.fail("cut"))
    case "stalled body":
      return inChunks(Stream.never)
    case "429 with a time":
    case "503 with a time":
      return Reply.status(parseInt(action), {
        headers: dice.pick({ "retry-after": "1" }, { "retry-after-ms": String(dice.ticks(1, 4)) })
      })
    case "refused":
      return Reply.fail({ code: "ECONNREFUSED" })
    case "reset unsent":
      return Reply.fail({ sent: false, delay: dice.ticks(0, 3) })
    case "reset":
      return Reply.fail({ sent: true })
    case "hang":
      return Reply.never
    case "303":
    case "307": {
      const location = `${dice.pick(...ORIGINS)}/${request.params.route}/${id}/${Number(request.params.hop) + 1}`
      return Reply.status(Number(action), { headers: { location } })
    }
    default:
      return Reply.status(Number(action), { body: id })
  }
}

const faultOfOutage = ({ outage }: Plan, { at, params }: MockRequest) => {
  if (outage === undefined || at < outage.from || at >= outage.from + outage.lastsFor) return undefined
  return (outage.route ?? params.route) === params.route ? outage.fault : undefined
}

/** An upstream that misbehaves as the seed says, and writes each visit down. */
export const serverLayer = (plan: Plan, visits: Array<Visit>) => {
  const dice = new Dice(plan.seed, "server")
  const answer = (request: MockRequest) => {
    const usual = dice.chance(plan.faultShare) ? dice.pick(...FAULTS) : dice.pick("ok", "ok", "ok", "ok in chunks")
    const action = faultOfOutage(plan, request) ?? usual
    const visit: Visit = {
      id: request.params.id,
      origin: new URL(request.url).origin,
      request,
      action,
      until: request.at
    }
    visits.push(visit)
    const working = Effect.map(Clock.currentTimeMillis, (now) => void (visit.until = now))
    const reply = replyTo(visit, dice, working)
    if (!reply.isReached) return reply
    const thinking = action === "hang" ? Effect.never : Effect.sleep(dice.pick(0, dice.ticks(1, 2), dice.ticks(1, 6)))
    return Effect.as(Effect.ensuring(thinking, working), reply)
  }
  return MockTransport.layer({ "/{route}/{id}/{hop}": answer })
}
