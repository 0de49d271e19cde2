// The sample's Ethereum. Its blocks have the same heights and times as the other chains' blocks.
import { decodeAbiParameters, encodeAbiParameters, parseAbiParameters, sha256, stringToHex } from '../../support/abi'
import { ERC20_LABEL_CALLS } from '../../xcm/accounts'
import { ZERO_HASH } from '../../xcm/bytes'
import { CALLS, MULTICALL, RESULTS, SELECTORS } from '../../xcm/multicall'
import { AGENT } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import type { EthereumBlock, EthereumTransaction, ServedEthereum } from '../node/ethereum-rpc'
import { BlockTree } from '../node/heads'
import { ETH, ETHEREUM, OPENINGS, SAMPLE_TOKEN } from './transfers'

const text = (value: string) => encodeAbiParameters(parseAbiParameters('string'), [value])
const word = (value: bigint) => encodeAbiParameters(parseAbiParameters('uint256'), [value])
const TOKEN_ANSWERS = [text('Sample Token'), text('SMPL'), encodeAbiParameters(parseAbiParameters('uint8'), [8])]

export class SampleEthereum extends BlockTree<EthereumBlock> implements ServedEthereum {
  readonly id = ETHEREUM
  chainId = 1
  /** What Snowbridge's agent holds now. */
  private agent: ReadonlyMap<string, bigint> = OPENINGS
  private readonly nonces = new Map<number, number>()

  constructor(
    private readonly seed: string,
    genesisTime: number,
  ) {
    super()
    this.seal([], genesisTime)
  }

  /** Each version counts the messages that it accepts. */
  nextNonce(version: number): number {
    const nonce = (this.nonces.get(version) ?? 0) + 1
    this.nonces.set(version, nonce)
    return nonce
  }

  changeAgent(asset: string, amount: bigint): void {
    this.agent = new Map(this.agent).set(asset, (this.agent.get(asset) ?? 0n) + amount)
  }

  seal(transactions: EthereumTransaction[], time: number): void {
    const parentHash = this.blocks.at(-1)?.hash ?? ZERO_HASH
    const hash = sha256(stringToHex(JSON.stringify([this.seed, parentHash, transactions])))
    this.append({
      height: this.blocks.length,
      hash,
      parentHash,
      timestamp: Math.floor(time / 1000),
      transactions,
      agent: this.agent,
    })
  }

  blockWith(transaction: Hex): EthereumBlock | undefined {
    return this.blocks.findLast(({ transactions }) => transactions.some(({ hash }) => hash === transaction))
  }

  call(to: Hex, data: Hex, block?: EthereumBlock): Hex | undefined {
    if (!block) return undefined
    if (to === MULTICALL && data.startsWith(SELECTORS.aggregate3)) {
      const [calls] = decodeAbiParameters(CALLS, `0x${data.slice(SELECTORS.aggregate3.length)}`)
      const answers = calls.map(([target, , own]) => this.call(target.toLowerCase(), own, block))
      return encodeAbiParameters(RESULTS, [
        answers.map((own) => [Boolean(own), (own ?? '0x') as `0x${string}`] as const),
      ])
    }
    if (data === SELECTORS.getCurrentBlockTimestamp) return word(BigInt(block.timestamp))
    if (data.endsWith(AGENT.slice(2))) {
      const held = block.agent?.get(to === MULTICALL ? ETH : `${ETHEREUM}/account:${to}`) ?? 0n
      return word(held > 0n ? held : 0n)
    }
    return SAMPLE_TOKEN.endsWith(to) ? TOKEN_ANSWERS[ERC20_LABEL_CALLS.indexOf(data)] : undefined
  }
}
