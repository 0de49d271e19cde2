import { keccak_256 } from '@noble/hashes/sha3'
import { ByteSink } from '@subsquid/scale-codec'
import { hashOf, toBytes, toHex } from './bytes'
import { type ChainId, isEthereum, isRelay, networkOf, paraIdOf } from './chain'
import { accountAt, chainOf, type UniversalLocation, universalLocationOf, valueOf } from './location'
import type { Recipient } from './program'
import type { Hex } from './value'

function padded(tag: string, rest: Uint8Array = new Uint8Array()): Hex {
  return toHex(Buffer.concat([Buffer.from(tag), rest], 32))
}

export function palletAccount(palletId: string): Hex {
  return padded(`modl${palletId}`)
}

export const TREASURY_PALLET = 'py/trsry'

const PALLET_ID = /^modl([\w/]{8})/

/**
 * Returns the id of the pallet that owns this account. Anyone can pay an account of this form, so only an id of plain
 * letters is accepted.
 */
export function palletIdOf(account: Hex): string | undefined {
  return PALLET_ID.exec(toBytes(account).toString('latin1'))?.[1]
}

/** The account that holds the counterpart of teleported funds. */
export const CHECKING_ACCOUNT = palletAccount('py/xcmch')

/** The account that `owner` has on `host`. */
export function sovereignAccount(owner: ChainId, host: ChainId): Hex {
  if (isRelay(owner)) return padded('Parent')
  const id = Buffer.alloc(4)
  id.writeUInt32LE(paraIdOf(owner))
  return padded(isRelay(host) ? 'para' : 'sibl', id)
}

/** The account that `HashedDescription` gives a chain of `host`'s network, or an account or a pallet on one. */
export function remoteAccount(origin: UniversalLocation, host: ChainId): Hex | undefined {
  const home = chainOf(origin)
  const [inside, ...deeper] = origin.slice(universalLocationOf(home).length)
  if (networkOf(home) !== networkOf(host) || deeper.length > 0) return undefined
  if (!inside) return home === host ? undefined : sovereignAccount(home, host)
  const account = accountAt([inside])
  if (home === host) return account

  const tail = new ByteSink()
  const sink = new ByteSink()
  if (!account && !inside.startsWith('pallet:')) return undefined
  if (account) {
    tail.bytes(Buffer.from(toBytes(account).length > 20 ? 'AccountId32' : 'AccountKey20'))
    tail.bytes(toBytes(account))
  } else {
    tail.bytes(Buffer.from('Pallet'))
    tail.compact(Number(valueOf(inside)))
  }
  if (isRelay(home)) {
    sink.bytes(Buffer.from('ParentChain'))
  } else {
    sink.bytes(Buffer.from(isRelay(host) ? 'ChildChain' : 'SiblingChain'))
    sink.compact(paraIdOf(home))
  }
  sink.compact(tail.toBytes().length)
  sink.bytes(tail.toBytes())
  return hashOf(sink.toBytes())
}

/** The bytes of `para`, a para id, then zeros. */
const CHILD_SOVEREIGN_ACCOUNT = /^0x70617261[0-9a-f]{8}0{48}$/

/** The parachain that owns this account of a relay chain, if one does. */
export function childOwning(account: Hex): number | undefined {
  return CHILD_SOVEREIGN_ACCOUNT.test(account) ? toBytes(account).readUInt32LE(4) : undefined
}

/** The bytes of `para` or `sibl` and a para id, or of `Parent`, then zeros. */
const SOVEREIGN_ACCOUNT = /^0x(?:(?:70617261|7369626c)[0-9a-f]{8}|506172656e740000)0{24,48}$/

/** Whether a chain keeps funds in this account that back an asset elsewhere: a sovereign account, or the checking account. */
export function isReserveAccount(account: Hex): boolean {
  return SOVEREIGN_ACCOUNT.test(account) || CHECKING_ACCOUNT.startsWith(account)
}

/** The treasury and the collators' pot collect fees. */
const FEE_ACCOUNTS = [palletAccount(TREASURY_PALLET), palletAccount('PotStake')]

/** Whether a chain keeps a reserve in this account, or collects its fees there. Nobody has a key to such an account. */
export function isReserveOrFeeAccount(account: Hex): boolean {
  return isReserveAccount(account) || FEE_ACCOUNTS.some((each) => each.startsWith(account))
}

/** Whether this is a reserve or a pallet's account, and so not a user's. */
export function isKeylessAccount(account: Hex): boolean {
  return isReserveAccount(account) || palletIdOf(account) !== undefined
}

/** Returns the forms in which a chain's events may name a recipient. */
export function accountsOf({ place: location, account }: Recipient, chain: ChainId): Hex[] {
  const isNeighbour = location !== null && !location.includes('/') && networkOf(location) === networkOf(chain)
  const own = account ?? (isNeighbour ? sovereignAccount(location, chain) : null)
  if (own === null) return []
  // Chains with 20-byte accounts truncate a 32-byte account. Hydration and Acala wrap a 20-byte account in 32 bytes.
  return own.length > 42 ? [own, own.slice(0, 42)] : formsOfEvmAddress(own)
}

/** Returns the account that Asset Hub derives for another network. */
function networkAccount(network: ChainId): Hex | undefined {
  if (!isEthereum(network)) return undefined
  const sink = new ByteSink()
  sink.bytes(Buffer.from('ethereum-chain'))
  sink.u64(BigInt(paraIdOf(network)))
  return hashOf(sink.toBytes())
}

/**
 * Returns the account that most chains derive for a location. Some chains derive a different account, which only their
 * events show.
 */
export function usualAccountOf({ place, account }: Recipient, chain: ChainId): Hex | undefined {
  if (account || !place) return account ?? undefined
  const derived = place.includes('/') ? undefined : networkAccount(place)
  return derived ?? remoteAccount(universalLocationOf(place), chain)
}

/** Whether an account that a chain's events name is the one that `written` stands for there. */
export function isSameAccount(named: Hex, written: Hex): boolean {
  // A chain with 20-byte accounts truncates a longer account. An EVM address that is bound to an account is also that
  // account's first 20 bytes.
  const isPrefix = named.length !== written.length && (named.startsWith(written) || written.startsWith(named))
  return isPrefix || ownerOf(named) === ownerOf(written)
}

/** Returns the first 20 bytes of the account's owner. All forms of one account have the same key, so it can index them. */
export function accountKeyOf(account: Hex): Hex {
  return ownerOf(account).slice(0, 42)
}

/** Returns the address, and the 32-byte accounts that stand for it on Hydration, on Acala and on Asset Hub. */
export function formsOfEvmAddress(address: Hex): Hex[] {
  return [address, padded('ETH\0', toBytes(address)), padded('evm:', toBytes(address)), paddedForRevive(address)]
}

function paddedForRevive(address: Hex): Hex {
  return address.padEnd(66, 'e')
}

/** An address after the bytes of `ETH\0` or `evm:` and before zeros, or an address before twelve bytes of 0xee. */
const WRAPPED_EVM_ADDRESS = /^0x(?:(?:45544800|65766d3a)([0-9a-f]{40})0{16}|([0-9a-f]{40})e{24})$/

/**
 * Some chains wrap an EVM address in a 32-byte account. Both have the same owner, whom Waybill identifies by the
 * address.
 */
export function ownerOf(account: Hex): Hex {
  const [, prefixed, suffixed] = WRAPPED_EVM_ADDRESS.exec(account) ?? []
  const address = prefixed ?? suffixed
  return address ? `0x${address}` : account
}

/** Returns the account that receives what is sent to an account's EVM address on Asset Hub, until its owner maps the two. */
export function reviveFallbackAccount(account: Hex): Hex {
  const isOfAddress = account === paddedForRevive(account.slice(0, 42))
  return isOfAddress ? account : paddedForRevive(toHex(keccak_256(toBytes(account)).subarray(12)))
}

/** Returns every form in which a chain's events may name the owner of this account. */
export function formsOfAccount(account: Hex): Hex[] {
  const owner = ownerOf(account)
  return owner.length > 42 ? [owner] : formsOfEvmAddress(owner)
}

function utilityAccount(write: (sink: ByteSink) => void, suffix: number, sameLengthAs: Hex): Hex {
  const sink = new ByteSink()
  sink.bytes(Buffer.from('modlpy/utilisuba'))
  write(sink)
  sink.u16(suffix)
  return hashOf(sink.toBytes()).slice(0, sameLengthAs.length)
}

export function derivativeAccount(owner: Hex, index: number): Hex {
  return utilityAccount((sink) => sink.bytes(toBytes(owner)), index, owner)
}

export function multisigAccount(caller: Hex, others: Hex[], threshold: number): Hex {
  const write = (sink: ByteSink) => {
    sink.compact(others.length + 1)
    for (const signatory of [caller, ...others].sort()) sink.bytes(toBytes(signatory))
  }
  return utilityAccount(write, threshold, caller)
}

/** The selectors of ERC-20's `name`, `symbol` and `decimals`. */
export const ERC20_LABEL_CALLS: Hex[] = ['0x06fdde03', '0x95d89b41', '0x313ce567']

/** The ERC-20 address at which Moonbeam and Astar show an asset of this id. */
export function xc20Address(assetId: string): Hex {
  return `0xffffffff${BigInt(assetId).toString(16).padStart(32, '0')}`
}
