import { KeyValueStore } from "@effect/platform"
import * as NodeKeyValueStore from "@effect/platform-node/NodeKeyValueStore"

export { KeyValueStore }
export const inFiles = NodeKeyValueStore.layerFileSystem
