import { type Credit, NATIVE_CURRENCY } from '../../observations'
import { digitsOf, field, listOf } from '../../support/values'
import type { AssetId } from '../../xcm/assets'
import { type ChainId, paraIdOf, usesRelayToken } from '../../xcm/chain'
import { idOf, readUniversalLocation } from '../../xcm/location'
import { hexOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent } from '../block/facts'

const NATIVE_CREDIT = /^Balances\.(Deposit|Minted|Transfer)$/
const TOKEN_CREDIT = /^(\w*Assets|\w*Tokens|Currencies)\.(Issued|Deposited|Transferred|Transfer)$/

/** The first topic of an ERC-20 `Transfer` log. */
const ERC20_TRANSFER = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef'

const ASSET_HUB_PALLETS = new Map([
  ['Assets', 50],
  ['PoolAssets', 55],
])

export interface Currency {
  pallet: string
  id: unknown
}

/** Every payment in these events. Which of them the message made is for the correlator to say. */
export function creditsIn(events: ChainEvent[], facts: BlockFacts): Credit[] {
  const credits: Credit[] = []
  let echoed: Credit | undefined
  for (const event of events) {
    const credit = readCredit(event, facts)
    if (!credit) continue
    // `Currencies` repeats what the pallet beneath it just said, except for assets that live in a contract.
    const isEcho =
      event.name.startsWith('Currencies.') && echoed?.account === credit.account && echoed.amount === credit.amount
    if (!isEcho) credits.push(credit)
    echoed = event.name.startsWith('Currencies.') ? undefined : credit
  }
  return credits
}

function readCredit(event: ChainEvent, facts: BlockFacts): Credit | undefined {
  if (event.name === 'EVM.Log') return readMint(argOf(event, 'log') ?? event.args, facts)
  const isNative = NATIVE_CREDIT.test(event.name)
  if (!isNative && !TOKEN_CREDIT.test(event.name)) return undefined

  const moved = event.name.includes('.Transfer')
  const accountAt = Number(!isNative) + Number(moved)
  const account = hexOf(argOf(event, 'to', 'who', 'owner', accountAt))
  const amount = digitsOf(argOf(event, 'amount', 'totalSupply', accountAt + 1))
  if (!account || !amount) return undefined

  if (isNative) {
    const asset = usesRelayToken(facts.chain) ? facts.nativeAsset : null
    return { account, amount, moved, currency: NATIVE_CURRENCY, asset, listedAsset: facts.nativeAsset }
  }
  const { pallet, id } = tokenOf(event)
  const asset = impliedAsset(pallet, id, facts.chain) ?? facts.registeredAsset(pallet, id)
  const currency = `${pallet}:${digitsOf(id) ?? JSON.stringify(id)}`
  return { account, amount, moved, currency, asset, listedAsset: asset ? null : facts.listedAsset(id) }
}

function tokenOf(event: ChainEvent): Currency {
  const [pallet = ''] = event.name.split('.')
  return { pallet: pallet === 'Currencies' ? 'Tokens' : pallet, id: argOf(event, 'assetId', 'currencyId', 0) }
}

/** Four bytes of ones, then the asset's id. */
const XC20_ADDRESS = /^0xffffffff([0-9a-f]{32})$/

function xc20At(address: unknown): Currency | undefined {
  const digits = XC20_ADDRESS.exec(hexOf(address) ?? '')?.[1]
  return digits ? { pallet: 'Assets', id: String(BigInt(`0x${digits}`)) } : undefined
}

/** The currencies that these events credit, for the processor to look up in the chain's registry. */
export function currenciesIn(events: ChainEvent[]): Currency[] {
  return events.flatMap((event) => {
    if (event.name === 'EVM.Log') return xc20At(field(argOf(event, 'log') ?? event.args, 'address')) ?? []
    return TOKEN_CREDIT.test(event.name) ? tokenOf(event) : []
  })
}

/** The asset of an id that needs no registry: a location, or an index on Asset Hub. */
export function impliedAsset(pallet: string, id: unknown, chain: ChainId): AssetId | null {
  const location = readUniversalLocation(id, chain)
  if (location) return idOf(location)
  const instance = paraIdOf(chain) === 1000 ? ASSET_HUB_PALLETS.get(pallet) : undefined
  return instance && digitsOf(id) ? `${chain}/pallet:${instance}/index:${digitsOf(id)}` : null
}

function readMint(log: unknown, facts: BlockFacts): Credit | undefined {
  const [signature, from, to] = listOf(field(log, 'topics')).map(hexOf)
  const data = hexOf(field(log, 'data'))
  if (signature !== ERC20_TRANSFER || !from || !to || BigInt(from) !== 0n || data?.length !== 66) return undefined
  const currency = `EVM:${hexOf(field(log, 'address'))}`
  const amount = String(BigInt(data))
  const xc20 = xc20At(field(log, 'address'))
  const asset = xc20 ? facts.registeredAsset(xc20.pallet, xc20.id) : null
  return { account: `0x${to.slice(-40)}`, amount, moved: false, currency, asset, listedAsset: null }
}
