import { Runtime } from '@subsquid/substrate-runtime'
import { runtimeSpec } from '../../lib/sample/runtime/metadata.js'
import { encodeMetadata } from '../../lib/scale/packaged.js'

/** A later version of a sample runtime, in which each of these names, wherever it stands, is another. */
export function renamedSpec(name, renames) {
  const { runtime, version: before } = runtimeSpec(name)
  const value = structuredClone(runtime.metadata.value)
  const rename = (part) => {
    if (typeof part !== 'object' || part === null || ArrayBuffer.isView(part)) return
    if (Object.hasOwn(renames, part.name)) part.name = renames[part.name]
    Object.values(part).forEach(rename)
  }
  rename(value)
  const metadata = encodeMetadata(value)
  const version = { ...before, specVersion: before.specVersion + 1 }
  return { metadata, version, runtime: new Runtime(version, metadata) }
}
