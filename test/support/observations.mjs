// Made-up observations, for tests of the pure correlator.
import { expect } from 'vitest'
import { correlate } from '../../src/correlator/transfers/correlate'
import { observationId } from '../../src/observations'
import { inCurrentFormat } from '../../src/observations/old-formats'

export const A = 'polkadot:1000'
export const B = 'polkadot:2034'
export const C = 'polkadot:2004'
export const DOT = 'polkadot:0'
export const USDT = `${A}/pallet:50/index:1984`
export const [PAYEE, STRANGER] = ['01', '02'].map((byte) => `0x${byte.repeat(32)}`)

/** Blocks are six seconds apart, so a message is overdue after 100. */
export const at = (chain, block, eventIndex = 0) => ({
  id: observationId(chain, block, eventIndex),
  chain,
  block,
  eventIndex,
  time: block * 6000,
  relayBlock: block,
})
export const load = (...funds) => ({
  op: 'load',
  via: 'reserve',
  funds: funds.map(([asset, amount]) => ({ asset, amount })),
})
export const deposit = (account) => ({ op: 'deposit', to: { place: null, account } })
export const paying = (account) => [load([USDT, '100']), deposit(account)]
export const credit = (account, amount, rest) => ({
  account,
  amount,
  currency: 'Tokens:10',
  asset: null,
  listedAsset: null,
  moved: false,
  ...rest,
})
export const sent = (block, rest) => ({
  ...at(rest?.chain ?? A, block),
  kind: 'sent',
  to: B,
  transport: 'HRMP',
  hash: '0xhash',
  topic: '0xtopic',
  messageId: '0xtopic',
  bytes: null,
  program: paying(PAYEE),
  parent: null,
  leader: null,
  order: null,
  charges: [],
  crossing: null,
  ...rest,
})
export const executed = (block, rest) => ({
  ...at(rest?.chain ?? B, block, 1),
  kind: 'executed',
  from: A,
  transport: 'HRMP',
  reportedId: '0xtopic',
  hash: null,
  outcome: 'complete',
  error: null,
  resumed: false,
  exported: false,
  arrivals: [],
  credits: [credit(PAYEE, '97')],
  crossing: null,
  instruction: null,
  ...rest,
})
export const indexed = (first, last, finished = false) => ({
  firstTime: first * 6000,
  time: last * 6000,
  finished,
  finalHeight: last,
})

export function transfersOf(stored, ranges = {}) {
  const observations = stored.map(inCurrentFormat)
  const coverage = new Map(Object.entries({ [A]: indexed(0, 50), [B]: indexed(0, 50), ...ranges }))
  const { transfers } = correlate(observations, coverage)
  expect(correlate(observations.toReversed(), coverage).transfers).toEqual(transfers)
  return transfers
}

/** Each transfer as `status sentBlock>receivedBlock`. */
export const outline = (...given) =>
  transfersOf(...given).map(({ status, hops }) =>
    [status, ...hops.map((hop) => `${hop.sentBlock ?? ''}>${hop.receivedBlock ?? ''}`)].join(' '),
  )
