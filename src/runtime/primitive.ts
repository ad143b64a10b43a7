// Which constructor made an effect, and from what.
type Fields = Readonly<Record<string, unknown>> | undefined

export const opOf = (effect: unknown): unknown => (effect as Fields)?._op
export const argumentOf = (effect: unknown): unknown => (effect as Fields)?.effect_instruction_i0
