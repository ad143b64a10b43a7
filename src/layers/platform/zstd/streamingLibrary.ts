import { readFile } from "node:fs/promises"
import { createRequire } from "node:module"
import { brokenZstd, MAX_BLOCK } from "../../../rules/data/zstdFrame.js"
import { lazyModule } from "../../../net/loading/lazyModule.js"

/**
 * libzstd's streaming decoder, from the WebAssembly in `zstddec`. That package's wrapper cannot wait for input and
 * never looks at an error, so the functions are called from here. It serves every Node, as `node:zlib` ends a cut
 * frame with no error.
 */
interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer }
  malloc(size: number): number
  ZSTD_createDCtx(): number
  ZSTD_freeDCtx(context: number): number
  ZSTD_decompressStream(context: number, output: number, input: number): number
}

interface Instantiated {
  readonly module: object
  readonly instance: { readonly exports: unknown }
}

declare const WebAssembly: {
  compile(bytes: Uint8Array): Promise<object>
  instantiate(module: object, imports: object): Promise<Instantiated["instance"]>
}

export interface BlockDecoder {
  /** Takes one header, block or checksum. */
  decode(part: Uint8Array): ReadonlyArray<Uint8Array>
  free(): void
}

/** This way survives bundling. It gives nothing if the app has started `zstddec` itself. */
export const moduleFromWrapper = async (): Promise<object | undefined> => {
  const { ZSTDDecoder } = await import("zstddec/stream")
  const wrapper = new ZSTDDecoder() as unknown as { init(): Promise<void>; _init: (result: Instantiated) => void }
  const start = wrapper._init
  let module: object | undefined
  wrapper._init = (result) => {
    module = result.module
    start(result)
  }
  await wrapper.init()
  return module
}

export const moduleFromFile = async (): Promise<object> => {
  const source = await readFile(createRequire(import.meta.url).resolve("zstddec/stream"), "latin1")
  return WebAssembly.compile(Buffer.from(/"(AGFzbQ[^"]+)"/.exec(source)?.[1] ?? "", "base64"))
}

const ERRORS: Readonly<Record<number, string>> = {
  20: "the data is corrupt, or was made with a dictionary that is not in decompress.dictionaries",
  22: "its checksum is wrong",
  64: "there is no memory left to decode it"
}

export const libraryError = (code: number): Error => brokenZstd(ERRORS[code] ?? `zstd error ${String(code)}`)

const load = async (): Promise<() => BlockDecoder> => {
  // The wrapper fetches a data: URL, which fails where the app has replaced `fetch`.
  const module = (await moduleFromWrapper().catch(() => undefined)) ?? (await moduleFromFile())
  const imports = { env: { emscripten_notify_memory_growth: () => undefined } }
  const zstd = (await WebAssembly.instantiate(module, imports)).exports as Exports
  // Each call is synchronous, so all decoders share these.
  const [input, output, cursors] = [zstd.malloc(MAX_BLOCK + 3), zstd.malloc(MAX_BLOCK), zstd.malloc(24)]
  // Two structs of address, size and position. A view does not outlive the memory's growth.
  const structs = (): Uint32Array => new Uint32Array(zstd.memory.buffer, cursors, 6)

  return () => {
    const context = zstd.ZSTD_createDCtx()
    if (context === 0) throw libraryError(64)
    return {
      decode(part) {
        const chunks: Array<Uint8Array> = []
        new Uint8Array(zstd.memory.buffer).set(part, input)
        structs().set([input, part.length, 0])
        for (;;) {
          structs().set([output, MAX_BLOCK, 0], 3)
          const result = zstd.ZSTD_decompressStream(context, cursors + 12, cursors)
          if (result < 0) throw libraryError(-result)
          const [, , taken, , , made = 0] = structs()
          if (made > 0) chunks.push(new Uint8Array(zstd.memory.buffer, output, made).slice())
          if (taken === part.length && (made < MAX_BLOCK || result === 0)) return chunks
        }
      },
      free: () => void zstd.ZSTD_freeDCtx(context)
    }
  }
}

const library = lazyModule("zstddec", 2, load)

export const openBlockDecoder = async (): Promise<BlockDecoder> => (await library())()
