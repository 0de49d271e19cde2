import { decode } from '@subsquid/ss58-codec'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { remoteAccount, sovereignAccount, xc20Address } from './accounts'
import { toHex } from './bytes'
import { idOf, reanchor, resolve, universalLocationOf } from './location'
import { readProgram } from './program'

const SEEDED = { seed: 20261221, numRuns: 300 }

const hex = (bytes) =>
  fc.uint8Array({ minLength: bytes, maxLength: bytes }).map((value) => `0x${Buffer.from(value).toString('hex')}`)
const chainIn = (...networks) =>
  fc.tuple(fc.constantFrom(...networks), fc.constantFrom(0, 1000, 2004, 2034)).map((parts) => parts.join(':'))
const junction = fc.oneof(
  fc.nat(255).map((index) => `pallet:${index}`),
  fc.nat().map((index) => `index:${index}`),
  hex(2).map((key) => `key:${key}`),
  fc.oneof(hex(20), hex(32)).map((account) => `account:${account}`),
)
const idOn = (chain) => fc.tuple(chain, fc.array(junction, { maxLength: 2 })).map((parts) => parts.flat().join('/'))

test('a place, as any chain names it, is the same place', () => {
  const chain = chainIn('polkadot', 'kusama')
  const roundTrip = fc.property(idOn(fc.oneof(chain, fc.constant('ethereum:1'))), chain, chain, (id, first, second) => {
    const seenByFirst = resolve(reanchor(universalLocationOf(id), first), first)
    expect(idOf(resolve(reanchor(seenByFirst, second), second))).toBe(id)
  })
  fc.assert(roundTrip, SEEDED)
})

const tag = (__kind, value) => ({ __kind, value })

/** Writes a program as each version spells it. */
function writer(version) {
  function junctionOf(step) {
    const [kind, value] = step.split(':')
    if (kind === 'parachain') return tag('Parachain', Number(value))
    if (kind === 'pallet') return tag('PalletInstance', Number(value))
    if (kind === 'index') return tag('GeneralIndex', value)
    if (kind === 'account') {
      return value.length > 42 ? { __kind: 'AccountId32', id: value } : { __kind: 'AccountKey20', key: value }
    }
    return version < 3 ? tag('GeneralKey', value) : { __kind: 'GeneralKey', length: 2, data: value.padEnd(66, '0') }
  }
  function location(id, on) {
    const { parents, interior } = reanchor(universalLocationOf(id), on)
    const steps = [...(version === 0 ? Array(parents).fill(tag('Parent')) : []), ...interior.map(junctionOf)]
    const path =
      steps.length === 0
        ? tag(version === 0 ? 'Null' : 'Here')
        : tag(`X${steps.length}`, steps.length === 1 && version < 4 ? steps[0] : steps)
    return version === 0 ? path : { parents, interior: path }
  }
  function asset({ asset: id, amount }, on) {
    if (version === 0) return { __kind: 'ConcreteFungible', id: location(id, on), amount }
    return { id: version < 4 ? tag('Concrete', location(id, on)) : location(id, on), fun: tag('Fungible', amount) }
  }
  const everything = version === 0 ? [tag('All')] : tag('Wild', version < 3 ? tag('All') : tag('AllCounted', 1))
  function orders({ funds, stops, payee }, on) {
    const fees = asset(funds[0], on)
    const buy = version === 5 ? { __kind: 'PayFees', asset: fees } : { __kind: 'BuyExecution', fees }
    const [next, ...rest] = stops
    if (!next) {
      const to = location(`${on}/account:${payee}`, on)
      return [buy, { __kind: 'DepositAsset', assets: everything, [version === 0 ? 'dest' : 'beneficiary']: to }]
    }
    const inner = orders({ funds, stops: rest, payee }, next)
    return [
      buy,
      {
        __kind: 'DepositReserveAsset',
        assets: everything,
        dest: location(next, on),
        [version < 2 ? 'effects' : 'xcm']: inner,
      },
    ]
  }
  return (plan, on) => {
    const assets = plan.funds.map((funds) => asset(funds, on))
    const name = version === 0 ? 'ReserveAssetDeposit' : 'ReserveAssetDeposited'
    const program =
      version < 2 ? { __kind: name, assets, effects: orders(plan, on) } : [tag(name, assets), ...orders(plan, on)]
    return tag(`V${version}`, program)
  }
}

test('the same program in any version has one normal form', () => {
  const chain = chainIn('polkadot')
  const funds = fc.record({ asset: idOn(chain), amount: fc.bigInt(1n, 2n ** 128n - 1n).map(String) })
  const plan = fc.record({
    funds: fc.array(funds, { minLength: 1, maxLength: 3 }),
    stops: fc.array(chain, { maxLength: 3 }),
    payee: fc.oneof(hex(20), hex(32)),
  })
  const sameForm = fc.property(plan, chain, (given, on) => {
    const [oldest, ...later] = [0, 1, 2, 3, 4, 5].map((version) => readProgram(writer(version)(given, on), on))
    expect(oldest[0]).toEqual({ op: 'load', via: 'reserve', funds: given.funds })
    for (const program of later) expect(program).toEqual(oldest)
  })
  fc.assert(sameForm, SEEDED)
})

test("version 5's instructions are read, and one that has no meaning here is kept with its arguments", () => {
  const hub = 'polkadot:1000'
  const account = `0x${'01'.repeat(32)}`
  const sibling = { parents: 1, interior: tag('X1', [tag('Parachain', 2034)]) }
  const local = { parents: 0, interior: tag('X1', [{ __kind: 'AccountId32', id: account }]) }
  const dot = { id: { parents: 1, interior: tag('Here') }, fun: tag('Fungible', '7') }
  const program = [
    { __kind: 'SetHints', hints: [{ __kind: 'AssetClaimer', location: local }] },
    tag('AliasOrigin', local),
    {
      __kind: 'InitiateTransfer',
      destination: sibling,
      assets: [tag('Teleport', tag('Definite', [dot]))],
      remoteXcm: [tag('Future', 9)],
    },
  ]
  expect(readProgram(tag('V5', program), hub)).toEqual([
    { op: 'other', name: 'SetHints', args: { hints: [{ AssetClaimer: { location: `${hub}/account:${account}` } }] } },
    { op: 'origin', change: 'become', path: universalLocationOf(`${hub}/account:${account}`) },
    {
      op: 'forward',
      via: 'mixed',
      to: 'polkadot:2034',
      funds: [],
      assets: [{ asset: 'polkadot:0', amount: '7' }],
      program: [{ op: 'other', name: 'Future', args: 9 }],
    },
  ])
})

test("an XC-20 address is the asset's id, big-endian", () => {
  expect(xc20Address('42259045809535163221576417993425387648')).toBe('0xffffffff1fcacbd218edc0eba20fc2308c778080')
  expect(xc20Address('1')).toBe(`0xffffffff${'0'.repeat(31)}1`)
})

test("a remote account is the hash of its description, and a chain's is its sovereign account", () => {
  const derived = remoteAccount(universalLocationOf(`polkadot:1111/account:0x${'7b'.repeat(20)}`), 'polkadot:1000')
  expect(derived).toBe(toHex(decode('5CE6V5AKH8H4rg2aq5KMbvaVUDMumHKVPPQEEDMHPy3GmJQp').bytes))
  expect(remoteAccount(universalLocationOf('polkadot:1111'), 'polkadot:0')).toBe(
    sovereignAccount('polkadot:1111', 'polkadot:0'),
  )
})
