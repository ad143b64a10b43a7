const rounded = (value: number): string => value.toFixed(value < 10 ? 1 : 0)

export const formatMs = (ms: number): string => (ms < 999.5 ? `${rounded(ms)} ms` : `${(ms / 1000).toFixed(2)} s`)

export const formatBytes = (bytes: number): string => {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3))
  return power === 0 ? `${bytes.toFixed(0)} B` : `${rounded(bytes / 1000 ** power)} ${" kMGT".charAt(power)}B`
}

/** To the microsecond, for JSON. */
export const roundMs = (ms: number): number => Math.round(ms * 1000) / 1000
