// On Effect 4 there is no quick decoder to load.
export const provideQuickDecoder: (module: object) => void = () => undefined
