import type { Health } from "../retry/verdict.js"

/** One of the servers behind an origin. */
export interface Backend {
  /** The address to connect to, such as `http://10.0.0.7:8080`. */
  readonly origin: string
  /** A higher number is used only when all the lower ones are unhealthy or already tried. Default: 0. */
  readonly priority?: number | undefined
  /** Its share of the traffic within its priority. Default: 1. */
  readonly weight?: number | undefined
}

/** `"least-loaded"` takes the better of two random backends, by latency and attempts in flight. */
export type BalancingStrategy = "least-loaded" | "round-robin" | "random"

const DECAY_MS = 2000
/** Differences in latency well below this are noise, and should not steer traffic. */
const NOISE_MS = 10
const FAILURES_TO_EJECT = 3
const FIRST_EJECTION_MS = 1000
const LONGEST_EJECTION_MS = 30_000

/** What a backend has lately been like. */
export class BackendStats {
  /** Attempts that have chosen it and not ended, queued ones too. */
  load = 0
  /** Its place in a smooth weighted round robin. */
  credit = 0
  #latencyMs = 0
  #at = -Infinity
  #failures = 0
  #ejectionMs = 0
  #ejectedUntil = -Infinity

  isEjected(now: number): boolean {
    return now < this.#ejectedUntil
  }

  /** The latency also decays while the backend is idle, so that one which was slow is tried again. */
  cost(now: number, capacity: number): number {
    return (this.#latencyMs * this.#weightOfPast(now) + NOISE_MS) * (this.load / capacity + 1)
  }

  record(health: Health, latencyMs: number, now: number): void {
    const past = this.#weightOfPast(now)
    const known = this.#latencyMs * past
    // A backend that fails fast must not look fast. A cancelled attempt only shows how slow it was at least.
    const sample = health === "failure" ? Math.max(latencyMs, Math.min(2 * known, 60_000), 100) : latencyMs
    if (health === "ignored" && sample <= known) return
    this.#latencyMs = sample > this.#latencyMs ? sample : known + sample * (1 - past)
    this.#at = now

    if (health === "success") this.#failures = this.#ejectionMs = 0
    else if (health === "failure" && ++this.#failures >= FAILURES_TO_EJECT && !this.isEjected(now)) {
      this.#ejectionMs = Math.min(LONGEST_EJECTION_MS, Math.max(FIRST_EJECTION_MS, 2 * this.#ejectionMs))
      this.#ejectedUntil = now + this.#ejectionMs
    }
  }

  #weightOfPast(now: number): number {
    return Math.exp(-Math.max(0, now - this.#at) / DECAY_MS)
  }
}

export interface Candidate {
  readonly backend: Backend
  readonly stats: BackendStats
  readonly isCircuitOpen: boolean
  /** By an earlier attempt of the same request. */
  readonly wasTried: boolean
}

type Candidates = ReadonlyArray<Candidate>

const weightOf = ({ backend }: Candidate): number => backend.weight ?? 1

const preferring = (candidates: Candidates, isBetter: (candidate: Candidate) => boolean): Candidates => {
  const better = candidates.filter(isBetter)
  return better.length > 0 ? better : candidates
}

export const isFresh = (candidate: Candidate, now: number): boolean =>
  !candidate.wasTried && !candidate.isCircuitOpen && !candidate.stats.isEjected(now)

/** Each preference yields when nothing meets it, so if all backends look bad, all are tried. */
const shortlist = (all: Candidates, now: number): Candidates => {
  const admitted = preferring(all, ({ isCircuitOpen }) => !isCircuitOpen)
  const well = preferring(admitted, ({ stats }) => !stats.isEjected(now))
  const untried = preferring(well, ({ wasTried }) => !wasTried)
  const first = Math.min(...untried.map(({ backend }) => backend.priority ?? 0))
  const tier = untried.filter(({ backend }) => (backend.priority ?? 0) === first)
  return preferring(tier, (candidate) => weightOf(candidate) > 0)
}

// A list whose weights are all zero is shared equally.
const shareOf = (candidate: Candidate): number => weightOf(candidate) || 1

const totalShare = (candidates: Candidates): number => candidates.reduce((sum, each) => sum + shareOf(each), 0)

const draw = (candidates: Candidates, chance: number): Candidate | undefined => {
  let rest = chance * totalShare(candidates)
  return candidates.find((candidate) => (rest -= shareOf(candidate)) < 0) ?? candidates.at(-1)
}

const nextInTurn = (candidates: Candidates): Candidate | undefined => {
  let best: Candidate | undefined
  for (const candidate of candidates) {
    candidate.stats.credit += shareOf(candidate)
    if (best === undefined || candidate.stats.credit > best.stats.credit) best = candidate
  }
  if (best) best.stats.credit -= totalShare(candidates)
  return best
}

/**
 * Weights govern the draw, and the second backend must be clearly cheaper to displace the first. Comparing two, and not
 * all, keeps many clients from rushing to the same backend.
 */
const betterOfTwo = (candidates: Candidates, now: number, chance: () => number): Candidate | undefined => {
  const first = draw(candidates, chance())
  const others = candidates.filter((candidate) => candidate !== first)
  const second = draw(others, chance())
  if (first === undefined || second === undefined) return first
  const unit = Math.min(shareOf(first), shareOf(second))
  const cost = (candidate: Candidate): number => candidate.stats.cost(now, shareOf(candidate) / unit)
  return cost(second) * 1.25 < cost(first) ? second : first
}

export const choose = (
  all: Candidates,
  strategy: BalancingStrategy,
  now: number,
  chance: () => number
): Candidate | undefined => {
  const candidates = shortlist(all, now)
  if (strategy === "round-robin") return nextInTurn(candidates)
  return strategy === "random" ? draw(candidates, chance()) : betterOfTwo(candidates, now, chance)
}
