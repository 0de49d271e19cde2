// What a chain's state says, as against what its events say: read once in full, then wherever events show a change.
import { RpcError } from '@subsquid/rpc-client'
import type { BlockFacts, ChainEvent } from '../mappings'
import { positionOf } from '../mappings/facts'
import { isRegistryEvent } from '../mappings/registries'
import { NATIVE_CURRENCY, type Observation, observationId, type Profile } from '../observations'
import { messageOf } from '../support/errors'
import { textOf, toHex } from '../xcm/bytes'
import { field, integerOf } from '../xcm/value'
import { type Entry, readChanges, readRegistry } from './registry'
import { accountBytesOf, ss58PrefixOf } from './runtime'
import type { BlockRef } from './storage'

/** State is read at a block's end, so it sorts after any event. */
const END_OF_BLOCK = 999_999

const METHOD_NOT_FOUND = -32601

export async function readState(
  block: BlockRef,
  facts: BlockFacts,
  isSurvey: boolean,
  faults: Set<string>,
): Promise<Observation[]> {
  /** Some public nodes don't list storage keys. That costs what the list would have told, not the chain. */
  const unlessRefused = <Item>(what: string, reading: Promise<Item[]>) =>
    reading.catch((error: unknown) => {
      if (!isUnsupported(error)) throw error
      faults.add(`the node won't list ${what} (${messageOf(error)})`)
      return []
    })
  const entries = isSurvey
    ? [...(await nativeEntry(block, facts)), ...(await unlessRefused('its assets', readRegistry(block)))]
    : await changedEntries(block, facts.events)
  const position = positionOf(facts, END_OF_BLOCK)
  return entries.map((entry, index) => ({
    ...position,
    id: `${position.id}-asset-${index}`,
    kind: 'listing',
    ...entry,
  }))
}

function isUnsupported(error: unknown): boolean {
  return error instanceof RpcError && error.code === METHOD_NOT_FOUND
}

function changedEntries(block: BlockRef, events: ChainEvent[]): Promise<Entry[]> | [] {
  return events.some(isRegistryEvent) ? readChanges(block, events) : []
}

async function askNode({ runtime }: BlockRef, method: string): Promise<unknown> {
  return runtime.rpc.call(method, []).catch((error: unknown) => {
    if (!isUnsupported(error)) throw error
  })
}

const cleanText = (value: unknown) => (typeof value === 'string' && textOf(toHex(Buffer.from(value)))) || null

/** No registry lists the token of `Balances`. The chain's specification names it, first of any that it names. */
async function nativeEntry(block: BlockRef, facts: BlockFacts): Promise<Entry[]> {
  const properties = await askNode(block, 'system_properties')
  const [symbol, decimals] = ['tokenSymbol', 'tokenDecimals'].map((name) => [field(properties, name)].flat()[0])
  const label = { name: null, symbol: cleanText(symbol), decimals: integerOf(decimals) ?? null }
  const entry = { pallet: 'Balances', localId: NATIVE_CURRENCY, asset: facts.nativeAsset, xc20Address: null, ...label }
  return facts.hasPallet('Balances') ? [entry] : []
}

/** It belongs to a runtime, not to the block that first showed it, so its id is the same from any source. */
export async function readProfile(block: BlockRef): Promise<Profile> {
  const { chain, runtime } = block
  return {
    id: `${observationId(chain, 0, 0)}-runtime-${String(runtime.specVersion).padStart(10, '0')}`,
    ...{ kind: 'profile', chain, block: 0, eventIndex: 0, time: null, relayBlock: null },
    name: cleanText(await askNode(block, 'system_chain')),
    ss58Prefix: ss58PrefixOf(runtime) ?? null,
    accountBytes: accountBytesOf(runtime),
  }
}
