// Defines what a script can ask of the sample network, and the network's record of what really happened.
import { palletAccount } from '../../xcm/accounts'
import type { AssetId } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import type { Step } from './steps'

export const RELAY = 'polkadot:0'
export const ASSET_HUB = 'polkadot:1000'
export const PARACHAIN = 'polkadot:4000'
export const BRIDGE_HUB = 'polkadot:1002'
export const KUSAMA_ASSET_HUB = 'kusama:1000'
export const KUSAMA_BRIDGE_HUB = 'kusama:1002'
export const ETHEREUM = 'ethereum:1'

export const DOT = RELAY
export const KSM = 'kusama:0'
export const ETH = ETHEREUM
export const USDT = `${ASSET_HUB}/pallet:50/index:1984`
export const USDC = `${ASSET_HUB}/pallet:50/index:1337`

/** An ERC-20 that no registry lists, so that only its contract names it. */
export const SAMPLE_TOKEN = `${ETHEREUM}/account:0x${'5a'.repeat(20)}`

/** Each reserve begins with this amount of each asset, and each holder begins with as much as its reserves hold. */
export const OPENINGS = new Map<AssetId, bigint>([
  [DOT, 10n ** 17n],
  [KSM, 10n ** 18n],
  [ETH, 10n ** 22n],
  [USDT, 10n ** 14n],
  [USDC, 10n ** 14n],
  [SAMPLE_TOKEN, 10n ** 16n],
])

export type Fate =
  | 'delivered'
  /** The call fails at the origin. */
  | 'rejected'
  /** The message can't pay for its execution, so its funds are trapped. */
  | 'trapped'
  /** The barrier refuses the message, so the chain reports its hash and not its topic. */
  | 'refused'
  /** The message is parked until `release` runs it. */
  | 'overweight'
  /** The message never arrives. */
  | 'lost'

export type Wrapper =
  | { kind: 'proxy'; real: Hex }
  | { kind: 'multisig'; others: Hex[]; threshold: number }
  | { kind: 'derivative'; index: number }
  /** A batch in which the call follows a remark. */
  | { kind: 'batch' }

/** An `overdraft` is a payment that fails, and so leaves no trace. */
export type RemoteCall =
  | { kind: 'bond'; value: bigint }
  | { kind: 'addProxy'; delegate: Hex }
  | { kind: 'overdraft' }
  /** This call and the next one move the chain's own token. */
  | { kind: 'pay'; payee: Hex; value: bigint }
  | { kind: 'teleport'; chain: ChainId; payee: Hex; value: bigint }

export interface Amount {
  asset: AssetId
  amount: bigint
}

export interface Script {
  from: ChainId
  /** The destination. It may be a parachain that the sample doesn't run. */
  to: ChainId
  /** The stops on the way, without bridge hubs. The default is the stops that the asset's reserve requires. */
  via?: ChainId[]
  asset: AssetId
  amount: bigint
  /** With `wrappers`, the sender is derived from the signer. */
  sender: Hex
  signer?: Hex
  /** The wrappers around the call, outermost first. */
  wrappers?: Wrapper[]
  /**
   * Makes this call on the destination, instead of a transfer. The amount pays for the call, and the rest goes back.
   */
  remote?: RemoteCall
  beneficiary: Hex
  fate: Fate
  /** The stop at which the fate applies. The default is the last stop. */
  fateAt?: ChainId
  /** Give two transfers the same topic to make their messages collide. */
  topic: Hex
  /** What happens to the topic when a chain forwards the message. By default the topic is kept. */
  onwardTopic?: 'changed' | 'none'
  /** The asset and amount for which the first stop swaps all of the funds. */
  swap?: Amount
  /** What the destination does in place of a deposit to the beneficiary. The route must be direct. */
  program?: Step[]
  /** A second asset, which travels with a `program` to pay its fees. */
  feeFunds?: Amount
  /** Sends by `execute`, which withdraws `surplus` as well, and gives that back or leaves it trapped. */
  execute?: { surplus: bigint; keepsChange: boolean }
  /** Sends, by `send`, a message that states the funds and takes none. */
  isUnfunded?: boolean
  /** Sends, as the chain's root could, a message that withdraws from the chain's reserve, and burns nothing for it. */
  isUnburned?: boolean
  /** A part that the first stop sends to another chain. */
  split?: { to: ChainId; beneficiary: Hex; amount: bigint }
  /** Who may claim the funds if they are trapped. By default, the sending chain. */
  claimer?: Hex
  snowbridge?: 1 | 2
}

export interface SampleHop {
  from: ChainId
  to: ChainId
  /** The hop that this hop follows. */
  parent?: SampleHop
  messageHash?: Hex
  topic?: Hex
  sentBlock?: number
  /** The height of the block that executed or refused the message. */
  receivedBlock?: number
}

export interface SampleFee {
  kind: 'TRANSACTION' | 'DELIVERY' | 'EXECUTION'
  chain: ChainId
  asset: AssetId
  amount: bigint
}

/** The fields after the script's are filled in as blocks are made. Tests compare the index with them. */
export interface SampleTransfer extends Script {
  remoteBytes?: Hex
  hops: SampleHop[]
  fees: SampleFee[]
  extrinsicHash?: Hex
  evmTransactionHash?: Hex
  /** The hash of the first message. */
  messageHash?: Hex
  sentBlock?: number
  /** The height of the block in which the transfer was delivered or failed. */
  receivedBlock?: number
  error?: string | null
  amountReceived?: bigint
  /** What the beneficiary was credited. */
  received: Amount[]
  /** The changes of all balances, except those of reserves, pools and fee collectors. */
  balanceChanges: (Amount & { chain: ChainId; account: Hex })[]
  /** The funds that the transfer's programs left in holding. */
  leftovers: (Amount & { chain: ChainId })[]
  /** The funds that the transfer's programs burned, and the deposits that a chain dropped. */
  losses: Amount[]
  trap?: { chain: ChainId; asset: AssetId; amount: bigint; claimed: boolean; event: object }
}

/** A change of a supply or a reserve that no message accounts for. */
export interface Tampering extends Amount {
  /** The chain whose reserve is drained. It is left out for a mint. */
  holder?: ChainId
}

/** What the audit of backings should find. */
export interface SampleFinding extends Amount {
  kind: 'UNBACKED_MINT' | 'RESERVE_DRAINED' | 'STRANDED'
  chain: ChainId
  block: number
}

export const FEES = { transaction: 15_400_000n, delivery: 304_500_000n, execution: 36_000n }

/** In wei: a transaction's gas, and what the gateway charges in either version. */
export const ETHEREUM_FEES = { gasUsed: 90_000n, gasPrice: 10n ** 8n, bridge: 6n * 10n ** 13n }

/** The relay and Asset Hub drop a smaller deposit of a `program`, of any asset. */
export const MINIMUM_BALANCE = 10_000n

/** The parachain accepts no deposit for this account, and pays its treasury instead. */
export const CLOSED_ACCOUNT = palletAccount('omnipool')
