// Made-up blocks, for tests of the pure mappings.
import { expect } from 'vitest'
import { observeBlock } from '../../src/mappings'
import { variant } from '../../src/sample/runtime/encoding'

export const CHAIN = 'polkadot:2034'
export const HUB = 'polkadot:1000'
export const DOT = 'polkadot:0'
export const USDT = `${HUB}/pallet:50/index:1984`
export const [SIGNER, OWNER, PAYEE, HASH, OTHER_HASH] = ['01', '02', '03', 'aa', 'bb'].map(
  (byte) => `0x${byte.repeat(32)}`,
)

/** Each event is its name and its arguments. Without a call, they are those of the block's hooks. */
export function observe(events, extrinsicCall, facts = {}) {
  const at = extrinsicCall ? { phase: 'ApplyExtrinsic', extrinsicIndex: 2 } : { phase: 'Initialization' }
  return observeBlock({
    chain: CHAIN,
    height: 7,
    time: 1000,
    relayBlock: 70,
    events: events.map(([name, args], index) => ({ index, name, args, ...at })),
    extrinsicAt: () => ({ hash: '0xee', signer: SIGNER, call: extrinsicCall }),
    outbound: [],
    inboundBefore: [],
    inboundNow: [],
    announcesUpward: true,
    nativeAsset: CHAIN,
    listedAsset: (currency) => (currency === 10 ? USDT : null),
    decodeCall: () => undefined,
    moduleError: ({ index, error }) => variant(`Error${index}.${parseInt(error.slice(0, 4))}`),
    registeredAsset: () => null,
    hasPallet: () => false,
    proxyPallets: ['Proxy'],
    announcesProxies: true,
    delegationsOf: () => [],
    fault: (message) => expect.fail(message),
    ...facts,
  })
}
