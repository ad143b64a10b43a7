/**
 * What falls short on one seed, in words. A world's `bounds` may change the usual ones:
 *   lost, lostRatio  the most calls lost, outright or as a multiple of the plain client's
 *   refused          the most requests that the origin fails or turns away, as a multiple of the plain client's
 *   extraMs          more time for the whole work
 *   failsInMs        the longest median time for a call to fail
 */
export const shortfalls = (ours, plain) => {
  const { lost, lostRatio = 1.1, refused = 1.1, extraMs = 0, failsInMs = Infinity } = ours.bounds
  const checks = [
    ["lost", ours.lost, lost ?? lostRatio * plain.lost + 0.005 * ours.calls + 1],
    ["refused", ours.refused, refused * plain.refused + 60],
    ["took (s)", ours.tookMs / 1000, (1.25 * plain.tookMs + 10_000 + extraMs) / 1000],
    ["fails in (ms)", ours.failsInMs, failsInMs]
  ]
  return checks
    .filter(([, figure, most]) => figure > most)
    .map(([name, figure, most]) => `${name} ${Math.round(figure)} > ${Math.floor(most)}`)
}
