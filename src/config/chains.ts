// Turns a config or a preset into the list of chains to index.
import { readAssetId } from '../input/catalogue'
import { chainsCalled, readChain } from '../input/chains'
import { distinct, theOnly } from '../support/collections'
import { SetupError } from '../support/errors'
import { isEthereum, networkOf } from '../xcm/chain'
import { ETHEREUM } from '../xcm/snowbridge'
import type { ChainConfig } from './chain'
import { type Network, PORTAL, PRESET_CHAINS, type PresetChain } from './presets'
import { type Config, type Entry, readConfig, readUrls } from './schema'

/** A retired chain is left out, unless it is among the `names`. */
export function presetOf(networks: Network[], names: (string | undefined)[] = []): ChainConfig[] {
  const named = distinct(names).flatMap((name) => chainsCalled(name, { networks, chains: [] }))
  const isOwn = ({ id }: PresetChain) => networks.some((network) => network === networkOf(id))
  const chains = PRESET_CHAINS.filter((chain) => isOwn(chain) && (!chain.isRetired || named.includes(chain.id)))
  const parachains = chains.map(({ id, rpc, dataset, isRetired, expectedMints }): ChainConfig => ({
    id,
    rpc,
    portal: dataset && PORTAL + dataset,
    optional: isRetired,
    expectedMints,
  }))
  const rpc = networks.includes('polkadot') ? ethereumUrls() : []
  return rpc.length > 0 ? [...parachains, { id: ETHEREUM, rpc }] : parachains
}

/**
 * No public Ethereum node is known to serve old logs, so the presets take Ethereum's URLs only from the environment.
 */
function ethereumUrls(): string[] {
  return readUrls(process.env.ETHEREUM_RPC ?? '', 'ETHEREUM_RPC')
}

/**
 * Returns the chains of the config's presets, changed by the config's own entries. `named` is a chain that the command
 * names.
 */
export function chainsOf(document: unknown, named?: string): ChainConfig[] {
  const config = readConfig(document)
  const entries = entriesOf(config)
  const preset = presetOf(config.network ?? [], [named, ...entries.map(({ id }) => id)])
  const chains = new Map(preset.map((chain) => [chain.id, chain]))
  for (const [index, entry] of entries.entries()) {
    const { id, from, to } = entry
    const fail = (problem: string) => new SetupError(`chains[${index}].${problem}.`)
    if (entries.findIndex((other) => other.id === id) < index) throw fail(`id repeats ${id}; list each chain once`)
    if (typeof from === 'number' && to != null && to < from) {
      throw fail(`to (${to}) is below from (${from}); raise it or drop it`)
    }
    if (entry.enabled === false) {
      chains.delete(id)
      continue
    }
    if (id === ETHEREUM && entry.gateway) throw fail('gateway is for Substrate chains; drop it')
    if (id === ETHEREUM && entry.portal) throw fail('portal is for Substrate chains; drop it')
    const ofEnvironment = id === ETHEREUM && !entry.rpc ? { id, rpc: ethereumUrls() } : undefined
    const chain = laidOver(entry, chains.get(id) ?? ofEnvironment)
    if (chain.rpc.length === 0 && ofEnvironment) {
      throw fail(`rpc is missing; give the URL of a node of ${id}, or set ETHEREUM_RPC`)
    }
    if (chain.rpc.length === 0) throw fail(`rpc is missing; give the URL of a node of ${id}`)
    chains.set(id, chain)
  }
  if (chains.size === 0) throw new SetupError('chains names no chain to index; add one with an id and an rpc.')
  return [...chains.values()].map((chain) => withDefaults(chain, config))
}

/** A name or a bare parachain id means the chain in the config's networks, or in those of its other chains. */
export function entriesOf({ network, chains }: Config): Entry[] {
  const entries = chains ?? []
  const certain = entries.map(({ id }) => theOnly(chainsCalled(id, { networks: [], chains: [] })))
  const scope = { networks: network ?? distinct(certain.map((id) => id && networkOf(id))), chains: [] }
  return entries.map((entry, index) => {
    const id = readChain(entry.id, scope, `chains[${index}].id`)
    if (isEthereum(id) && id !== ETHEREUM) {
      throw new SetupError(
        `chains[${index}].id must be ${ETHEREUM} for Ethereum: Snowbridge's gateway is known only there.`,
      )
    }
    return { ...entry, id }
  })
}

function laidOver(entry: Entry, preset: ChainConfig | undefined): ChainConfig {
  const nodes: NonNullable<Entry['rpc']> = entry.rpc ?? preset?.rpc.map((url) => ({ url })) ?? []
  const caps = nodes.map((node) => {
    const maxBatch = node.maxBatch ?? entry.maxBatch ?? undefined
    return { rateLimit: node.rateLimit ?? entry.rateLimit ?? undefined, maxBatch: maxBatch === 0 ? 1 : maxBatch }
  })
  return {
    id: entry.id,
    name: entry.name ?? undefined,
    rpc: nodes.map(({ url }) => url),
    caps: caps.some(({ rateLimit, maxBatch }) => (rateLimit ?? maxBatch) !== undefined) ? caps : undefined,
    from: typeof entry.from === 'number' ? entry.from : undefined,
    since: entry.from instanceof Date ? entry.from.getTime() : undefined,
    to: entry.to ?? undefined,
    // An entry that names a gateway, or turns it off, has made its own choice about SQD.
    portal: (entry.portal ?? (entry.gateway == null && preset?.portal)) || undefined,
    gateway: entry.gateway || undefined,
    finalizedOnly: entry.finalizedOnly ?? undefined,
    optional: entry.optional ?? preset?.optional,
    audit: entry.audit ?? undefined,
    expectedMints:
      entry.expectedMints?.map((asset) => readAssetId(asset, `The expectedMints of ${entry.id}`)) ??
      preset?.expectedMints,
  }
}

function withDefaults(chain: ChainConfig, config: Config): ChainConfig {
  return {
    ...chain,
    finalizedOnly: chain.finalizedOnly ?? config.finalizedOnly ?? undefined,
    audit: chain.audit ?? config.audit ?? undefined,
  }
}
