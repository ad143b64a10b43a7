type Fields = Readonly<Record<string, unknown>> | undefined

export const opOf = (effect: unknown): unknown => (effect as Fields)?.["~effect/Effect/identifier"]
export const argumentOf = (effect: unknown): unknown => (effect as Fields)?.["~effect/Effect/args"]
