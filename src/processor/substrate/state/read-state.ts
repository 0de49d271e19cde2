// Reads a chain's registries and proxies from its state. They are read in full once, and afterwards wherever events
// show a change.
import { type BlockFacts, type ChainEvent, endsMigration } from '../../../mappings'
import { isRegistryEvent } from '../../../mappings/assets/registries'
import { positionOf } from '../../../mappings/block/facts'
import {
  type Delegations,
  NATIVE_CURRENCY,
  type Observation,
  observationId,
  type Position,
  type Profile,
} from '../../../observations'
import { isUnsupported } from '../../../rpc'
import { accountBytesOf, ss58PrefixOf } from '../../../scale/metadata'
import { messageOf } from '../../../support/errors'
import { field, integerOf } from '../../../support/values'
import { textOf, toHex } from '../../../xcm/bytes'
import type { Hex } from '../../../xcm/value'
import { type AccountProxies, readAllDelegations } from './delegations'
import { type Entry, readChanges, readRegistry } from './registry'
import type { BlockRef } from './storage'

/** What a block's reading may need to know of the blocks before it. */
export interface EarlierBlocks {
  /** True if no earlier block has read the state in full, so this block must. */
  needsFullState: boolean
  knownDelegators(): Promise<Hex[]>
}

/** State is read at a block's end, so it sorts after any event. */
const END_OF_BLOCK = 999_999

export async function readState(
  block: BlockRef,
  facts: BlockFacts,
  changed: AccountProxies[],
  earlier: EarlierBlocks,
): Promise<Observation[]> {
  const isFullRead = earlier.needsFullState
  /**
   * Some public nodes refuse to list storage keys. Waybill then goes on without that list, and does not stop the chain.
   */
  const unlessRefused = <Item>(what: string, reading: Promise<Item[]>) =>
    reading.catch((error: unknown) => {
      if (!isUnsupported(error)) throw error
      facts.fault(`the node won't list ${what} (${messageOf(error)})`)
      return []
    })
  const entries = isFullRead
    ? [...(await nativeEntry(block, facts)), ...(await unlessRefused('its assets', readRegistry(block)))]
    : await changedEntries(block, facts.events)
  const readsAllProxies = isFullRead || facts.events.some(endsMigration)
  const accounts = readsAllProxies
    ? await unlessRefused('its proxies', readAllDelegations(block, facts.proxyPallets, await earlier.knownDelegators()))
    : changed
  const position = positionOf(facts, END_OF_BLOCK)
  return [
    ...entries.map((entry, index) => ({
      ...position,
      ...entry,
      id: `${position.id}-asset-${index}`,
      kind: 'listing' as const,
    })),
    ...accounts.map((account) => delegationsAt(position, account, isFullRead)),
  ]
}

function delegationsAt(position: Position, account: AccountProxies, isFirst: boolean): Delegations {
  return {
    ...position,
    ...account,
    id: `${position.id}-${account.pallet}-${account.delegator}`,
    kind: 'delegations',
    isFirst,
  }
}

function changedEntries(block: BlockRef, events: ChainEvent[]): Promise<Entry[]> | [] {
  return events.some(isRegistryEvent) ? readChanges(block, events) : []
}

async function askNode({ rpc }: BlockRef, method: string): Promise<unknown> {
  return rpc.call(method, []).catch((error: unknown) => {
    if (!isUnsupported(error)) throw error
  })
}

const cleanText = (value: unknown) => (typeof value === 'string' && textOf(toHex(Buffer.from(value)))) || null

/** No registry lists the token of `Balances`. It is the first token that the chain's specification names. */
async function nativeEntry(block: BlockRef, facts: BlockFacts): Promise<Entry[]> {
  const properties = await askNode(block, 'system_properties')
  const [symbol, decimals] = ['tokenSymbol', 'tokenDecimals'].map((name) => [field(properties, name)].flat()[0])
  const label = { name: null, symbol: cleanText(symbol), decimals: integerOf(decimals) ?? null }
  const entry = { pallet: 'Balances', localId: NATIVE_CURRENCY, asset: facts.nativeAsset, xc20Address: null, ...label }
  return facts.hasPallet('Balances') ? [entry] : []
}

/**
 * A profile belongs to a runtime, and not to the block that first showed it. So its id is the same whichever block
 * causes it.
 */
export async function readProfile(block: BlockRef): Promise<Profile> {
  const { chain, runtime } = block
  return {
    id: `${observationId(chain, 0, 0)}-runtime-${String(runtime.specVersion).padStart(10, '0')}`,
    kind: 'profile',
    chain,
    block: 0,
    eventIndex: 0,
    time: null,
    relayBlock: null,
    name: cleanText(await askNode(block, 'system_chain')),
    ss58Prefix: ss58PrefixOf(runtime) ?? null,
    accountBytes: accountBytesOf(runtime),
  }
}
