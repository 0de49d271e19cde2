// Made-up programs and money events, for tests of the ledger.
import { palletAccount } from '../../src/xcm/accounts'
import { at, DOT, executed, load, PAYEE, sent, STRANGER, transfersOf, USDT } from './observations.mjs'

export const SENDER = `0x${'05'.repeat(32)}`
export const TREASURY = palletAccount('py/trsry')
const NAMES = new Map([
  [PAYEE, 'payee'],
  [SENDER, 'sender'],
  [STRANGER, 'stranger'],
  [TREASURY, 'treasury'],
])
const SYMBOLS = new Map([
  [USDT, 'USDT'],
  [DOT, 'DOT'],
])

export const funds = (asset, amount) => ({ asset, amount })
export const buy = (asset, amount) => ({ op: 'buyExecution', funds: [funds(asset, amount)] })
export const CLEAR = { op: 'origin', change: 'clear', path: [] }
export const DESCEND = { op: 'origin', change: 'descend', path: [`account:${SENDER}`] }
export const withdraw = (...given) => ({ ...load(...given), via: 'withdraw' })
export const named = (asset, amount) => ({ amount, currency: asset, asset, listedAsset: null })
export const credit = (account, amount, asset = USDT) => ({ type: 'credit', account, ...named(asset, amount) })
export const debit = (account, amount, asset = USDT) => ({ ...credit(account, amount, asset), type: 'debit' })
export const ATTEMPT = { type: 'attempt', isComplete: true }
export const order = (rest) => ({
  sender: SENDER,
  signer: SENDER,
  call: 'PolkadotXcm.transfer_assets',
  funds: [],
  destination: null,
  beneficiary: null,
  path: [],
  ...rest,
})
export const local = (...moneyEvents) => ({ program: null, onDestination: null, moneyEvents })
export const trap = (parent, ...held) => ({
  ...at(parent.chain, parent.block, 0),
  id: `${parent.id}-trap`,
  kind: 'trap',
  hash: '0x01',
  funds: held,
  parent: parent.id,
  ticket: {},
})

/** 100 USDT from the sender, with this program after the executor's own. */
export const sending = (rest, extra = {}) =>
  sent(1, {
    program: [load([USDT, '100']), CLEAR, buy(USDT, '100'), ...rest],
    order: order(),
    local: local(debit(SENDER, '100'), ATTEMPT),
    ...extra,
  })
export const running = (moneyEvents, rest = {}) =>
  executed(3, { moneyEvents, credits: [], followsHooks: false, ...rest })

export function ledgerOf(observations, ranges) {
  const [transfer] = transfersOf(observations, ranges)
  const lines = transfer.movements.map(({ kind, amount, asset, account }) =>
    [kind, amount, SYMBOLS.get(asset) ?? asset, NAMES.get(account) ?? account].filter(Boolean).join(' '),
  )
  return { ...transfer, lines }
}
