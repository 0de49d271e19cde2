// Chooses the labels of each asset and chain from what the chains' registries say.
import type { Label, Listing, Profile } from '../../observations'
import { byId, groupBy } from '../../support/collections'
import type { AssetId } from '../../xcm/assets'
import { type ChainId, isEthereum, paraIdOf } from '../../xcm/chain'
import { type ChainProfile, knownProfileOf } from '../../xcm/known-chains'
import { homeOf } from '../../xcm/location'

export function localAssetIdOf({ chain, pallet, localId }: Listing): string {
  return `${chain}/${pallet}:${localId}`
}

/** Returns the newest listing of each currency. */
export function latestOf(listings: Listing[]): Listing[] {
  return [...groupBy(listings.toSorted(byId), localAssetIdOf).values()].flatMap((history) => history.slice(-1))
}

/** The relay and its system chains have lower ids than this. */
const FIRST_PUBLIC_PARA_ID = 2000

export type LocalLabel = Label & { id: string; chain: ChainId; xc20Address: string | null }

/**
 * The issuer's registry is preferred, then a system chain's, then any other chain's, then the fallback list, and last
 * an ERC-20 contract.
 */
export function labelOf(asset: AssetId, local: LocalLabel[], listed: Partial<Label> | undefined): Label {
  const issuer = homeOf(asset)
  function rank({ chain }: LocalLabel): number {
    if (chain === issuer) return 0
    return paraIdOf(chain) < FIRST_PUBLIC_PARA_ID ? 1 : 2
  }
  const ranked = local.toSorted((a, b) => rank(a) - rank(b) || byId(a, b))
  const ofRegistries = ranked.filter(({ chain }) => !isEthereum(chain)).map(withoutXc20Prefix)
  const ofContract = ranked.filter(({ chain }) => isEthereum(chain))
  const labels = [...ofRegistries, ...ofContract]
  // The symbol and the decimals must come from one source. An amount with one source's decimals and another's symbol
  // could mislead.
  const best = [...ofRegistries, listed, ...ofContract].find((label) => label?.symbol && label.decimals != null)
  const symbol = best?.symbol ?? labels.find((label) => label.symbol)?.symbol ?? null
  return { name: labels.find(({ name }) => name)?.name ?? null, symbol, decimals: best?.decimals ?? null }
}

const XC_PREFIX = /^xc(?=.)/

/** Moonbeam lists DOT as xcDOT. */
function withoutXc20Prefix({ name, symbol, decimals, xc20Address }: LocalLabel): Label {
  const bare = (text: string | null) => (xc20Address && text ? text.replace(XC_PREFIX, '') : text)
  return { name: bare(name), symbol: bare(symbol), decimals }
}

export function profileOf(chain: ChainId, profiles: Profile[]): ChainProfile {
  const known = knownProfileOf(chain)
  const latest = profiles.toSorted(byId).at(-1)
  return {
    name: known.name ?? latest?.name ?? null,
    ss58Prefix: latest?.ss58Prefix ?? known.ss58Prefix,
    accountBytes: latest?.accountBytes ?? known.accountBytes,
  }
}
