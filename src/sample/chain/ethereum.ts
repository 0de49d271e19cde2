// The sample's Ethereum. Its blocks have the same heights and times as the other chains' blocks.
import { encodeAbiParameters, parseAbiParameters, sha256, stringToHex } from '../../support/abi'
import { ERC20_LABEL_CALLS } from '../../xcm/accounts'
import { ZERO_HASH } from '../../xcm/bytes'
import type { Hex } from '../../xcm/value'
import type { EthereumBlock, EthereumTransaction, ServedEthereum } from '../node/ethereum-rpc'
import { BlockTree } from '../node/heads'
import { ETHEREUM, SAMPLE_TOKEN } from './transfers'

const text = (value: string) => encodeAbiParameters(parseAbiParameters('string'), [value])
const TOKEN_ANSWERS = [text('Sample Token'), text('SMPL'), encodeAbiParameters(parseAbiParameters('uint8'), [8])]

export class SampleEthereum extends BlockTree<EthereumBlock> implements ServedEthereum {
  readonly id = ETHEREUM
  chainId = 1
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

  seal(transactions: EthereumTransaction[], time: number): void {
    const parentHash = this.blocks.at(-1)?.hash ?? ZERO_HASH
    const hash = sha256(stringToHex(JSON.stringify([this.seed, parentHash, transactions])))
    this.append({ height: this.blocks.length, hash, parentHash, timestamp: Math.floor(time / 1000), transactions })
  }

  blockWith(transaction: Hex): EthereumBlock | undefined {
    return this.blocks.findLast(({ transactions }) => transactions.some(({ hash }) => hash === transaction))
  }

  call(to: Hex, data: Hex): Hex | undefined {
    return SAMPLE_TOKEN.endsWith(to) ? TOKEN_ANSWERS[ERC20_LABEL_CALLS.indexOf(data)] : undefined
  }
}
