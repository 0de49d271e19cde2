// Reads a block's state. A node's error is thrown. A key or a value that doesn't fit its type reads as undefined.
import type { Runtime } from '@subsquid/substrate-runtime'
import { decodeKey } from '@subsquid/substrate-runtime/lib/runtime/storage'
import { toJSON } from '@subsquid/util-internal-json'
import { storageItemOf } from '../../../scale/metadata'
import { distinct } from '../../../support/collections'
import { attempt } from '../../../support/errors'
import { field, listOf } from '../../../support/values'
import type { ChainId } from '../../../xcm/chain'
import { type Hex, hexOf } from '../../../xcm/value'
import type { BlockRpc } from '../nodes/nodes'

export interface BlockRef {
  chain: ChainId
  height: number
  hash: Hex
  runtime: Runtime
  rpc: BlockRpc
}

/** Public nodes refuse larger pages. */
const PAGE_SIZE = 500

export function decodeStored(runtime: Runtime, name: string, stored: unknown): unknown {
  const bytes = hexOf(stored)
  return bytes && attempt<unknown>(() => toJSON(runtime.decodeStorageValue(name, bytes)))
}

export async function readStorage({ runtime, hash, rpc }: BlockRef, name: string): Promise<unknown> {
  if (!runtime.hasStorageItem(name)) return undefined
  return decodeStored(runtime, name, await rpc.call('state_getStorage', [runtime.encodeStorageKey(name), hash]))
}

/** Reads several storage values in one call. */
export async function readTogether(block: BlockRef, names: string[]): Promise<unknown[]> {
  const { runtime } = block
  const keys = names.map((name) => (runtime.hasStorageItem(name) ? runtime.encodeStorageKey(name) : undefined))
  const stored = await readRaw(block, keys)
  return names.map((name, at) => decodeStored(runtime, name, stored[at]))
}

/** Reads the entries of a map under these keys, which are in JSON form. An entry that is not stored is `undefined`. */
export async function readEntries(block: BlockRef, name: string, keys: unknown[]): Promise<unknown[]> {
  const { runtime } = block
  const raw = keys.map((key) => storageKeyOf(runtime, name, [key]))
  return (await readRaw(block, raw)).map((stored) => decodeStored(runtime, name, stored))
}

/** The key of a map's entry, from its parts in JSON form. */
export function storageKeyOf(runtime: Runtime, name: string, parts: unknown[]): Hex | undefined {
  const types = storageItemOf(runtime, name)?.keys ?? []
  return attempt(() => {
    const keys = parts.map((part, at): unknown => runtime.jsonCodec.decode(types[at] ?? -1, part))
    return runtime.encodeStorageKey(name, ...keys)
  })
}

export async function readRaw({ hash, rpc }: BlockRef, keys: (Hex | undefined)[]): Promise<(Hex | undefined)[]> {
  const asked = distinct(keys)
  const stored = new Map<unknown, unknown>()
  for (let start = 0; start < asked.length; start += PAGE_SIZE) {
    const sets = await rpc.call('state_queryStorageAt', [asked.slice(start, start + PAGE_SIZE), hash])
    for (const change of listOf(field(field(sets, 0), 'changes'))) stored.set(field(change, 0), field(change, 1))
  }
  return keys.map((key) => hexOf(stored.get(key)))
}

/** All the keys of a map, in JSON form. */
export async function readKeys({ runtime, hash, rpc }: BlockRef, name: string): Promise<unknown[]> {
  const prefix = runtime.encodeStorageKey(name)
  const raw: Hex[] = []
  for (let isFull = true; isFull;) {
    const page = await rpc.call('state_getKeysPaged', [prefix, PAGE_SIZE, raw.at(-1) ?? null, hash])
    raw.push(...listOf(page).flatMap((key) => hexOf(key) ?? []))
    isFull = listOf(page).length === PAGE_SIZE
  }
  const item = storageItemOf(runtime, name)
  const keys = raw.map((key) => item && attempt(() => field(toJSON(decodeKey(runtime.scaleCodec, item, key)), 0)))
  return keys.filter((key) => key !== undefined)
}
