// Reads a relay's downward queues. Older runtimes keep one list for each parachain, and newer ones keep one page for
// each message. A message stays there until its parachain has taken it, which may take several blocks.
import type { Runtime } from '@subsquid/substrate-runtime'
import { encodeName, getKeyHash } from '@subsquid/substrate-runtime/lib/runtime/storage'
import { storageItemOf } from '../../../scale/metadata'
import { Walker } from '../../../scale/walker'
import { attempt } from '../../../support/errors'
import { digitsOf, field, integerOf, listOf } from '../../../support/values'
import { toBytes } from '../../../xcm/bytes'
import type { Hex } from '../../../xcm/value'
import { type BlockRef, decodeStored, readEntries, readRaw, storageKeyOf } from '../state/storage'

const LISTS = 'Dmp.DownwardMessageQueues'
const BOUNDS = 'Dmp.DownwardMessageQueueMeta'
const PAGES = 'Dmp.DownwardMessageQueuePages'

/** A page holds up to 50 KB, and a queue thousands of pages. */
const PAGES_AT_ONCE = 8

/** The entries that this block added to each parachain's queue, oldest first. */
export async function readQueuedDownward(block: BlockRef, paraIds: number[]): Promise<unknown[][]> {
  const { runtime } = block
  const isPaged = runtime.hasStorageItem(BOUNDS) && runtime.hasStorageItem(PAGES)
  const queues = isPaged ? await readPaged(block, paraIds) : await readEntries(block, LISTS, paraIds)
  return queues.map((queue) => listOf(queue).filter((entry) => isFrom(block, entry)))
}

function isFrom({ height }: BlockRef, entry: unknown): boolean {
  return integerOf(field(entry, 'sentAt')) === height
}

/** Until a parachain's old list has been moved to pages, new messages join the list, which the metadata leaves out. */
async function readPaged(block: BlockRef, paraIds: number[]): Promise<unknown[][]> {
  const { runtime } = block
  const boundsKeys = paraIds.map((paraId) => storageKeyOf(runtime, BOUNDS, [paraId]))
  const stored = await readRaw(block, [...boundsKeys, ...paraIds.map(listKeyOf)])
  const reading = paraIds.map(async (paraId, at) => [
    ...(await readLastPages(block, paraId, decodeStored(runtime, BOUNDS, stored[at]))),
    ...decodeList(runtime, stored[paraIds.length + at]),
  ])
  return Promise.all(reading)
}

/** Reads pages from the end of the queue, until it reaches a message of an earlier block. */
async function readLastPages(block: BlockRef, paraId: number, bounds: unknown): Promise<unknown[]> {
  const { runtime } = block
  const first = BigInt(digitsOf(field(bounds, 'firstFull')) ?? 0)
  let next = BigInt(digitsOf(field(bounds, 'firstFree')) ?? 0)
  const entries: unknown[] = []
  while (next > first && (entries.length === 0 || isFrom(block, entries[0]))) {
    const keys = []
    while (next > first && keys.length < PAGES_AT_ONCE) {
      next--
      keys.unshift(storageKeyOf(runtime, PAGES, [paraId, String(next)]))
    }
    entries.unshift(...(await readRaw(block, keys)).map((page) => decodeStored(runtime, PAGES, page)))
  }
  return entries
}

function listKeyOf(paraId: number): Hex {
  const key = Buffer.alloc(4)
  key.writeUInt32LE(paraId)
  return encodeName('Dmp', 'DownwardMessageQueues') + getKeyHash('Twox64Concat', key)
}

/** A list's entries have the type of a page. */
function decodeList(runtime: Runtime, stored: Hex | undefined): unknown[] {
  if (stored === undefined) return []
  const bytes = toBytes(stored)
  const walker = Walker.of(runtime)
  const type = storageItemOf(runtime, PAGES)?.value ?? -1
  const read = () => {
    const entries: unknown[] = []
    const [count, start] = walker.open(bytes, 0)
    for (let at = start; entries.length < count;) {
      const [entry, end] = walker.read(type, bytes, at)
      entries.push(entry)
      at = end
    }
    return entries
  }
  return attempt(read) ?? []
}
