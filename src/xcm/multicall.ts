// Multicall3 is a contract that makes many read-only calls in one `eth_call`. It has one address on every EVM network.
import { parseAbiParameters } from '../support/abi'

export const MULTICALL = '0xca11bde05977b3631167028862be2a173976ca11'

export const SELECTORS = {
  aggregate3: '0x82ad56cb',
  getEthBalance: '0x4d2301cc',
  getCurrentBlockTimestamp: '0x0f28c97d',
  balanceOf: '0x70a08231',
}

/** Each call has its target, whether it may fail, and its data. Each result has whether it succeeded, and its data. */
export const CALLS = parseAbiParameters('(address, bool, bytes)[]')
export const RESULTS = parseAbiParameters('(bool, bytes)[]')
