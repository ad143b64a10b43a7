/** A source of numbers in [0, 1) that depends on its two arguments alone, so a call's plan is the same in any order. */
export const chanceOf = (seed, index) => {
  let state = Math.imul(seed, 0x9e3779b1) ^ Math.imul(index, 0x85ebca6b)
  return () => {
    state = (state + 0x9e3779b9) | 0
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad)
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97)
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32
  }
}

/** Picks a name from a table whose rows have a `weight`. */
export const picker = (table) => {
  const names = Object.entries(table).flatMap(([name, { weight }]) => Array(weight).fill(name))
  return (chance) => names[Math.floor(chance() * names.length)]
}

/** Text that only this nonce has: up to 1 kB, and for one in 199 enough to span many reads. */
export const fillerOf = (nonce) => `${nonce.toString(36)}.`.repeat(nonce % 199 === 0 ? 30_000 : 1 + (nonce % 199))
