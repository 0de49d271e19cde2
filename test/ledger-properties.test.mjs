// Random programs run on the sample network, whose own executor keeps the balances that each ledger must explain.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  ACCOUNTS,
  ASSET_HUB,
  CLOSED_ACCOUNT,
  DOT,
  PARACHAIN,
  RELAY,
  SampleNetwork,
  USDC,
  USDT,
} from '../lib/sample/index.js'
import { observationsOf, transfersFrom } from './support/sample-observations.mjs'
import { auditOf, byBalance, netOf } from './support/truth.mjs'

const USERS = ACCOUNTS.slice(0, 3)
const AMOUNT = 10_000_000n
const RUNS = Number(process.env.LEDGER_RUNS ?? 200)
const RUNNING = { seed: Number(process.env.LEDGER_SEED ?? 20261224), numRuns: RUNS }

const user = fc.constantFrom(...USERS)
const part = fc.bigInt({ min: 1n, max: 12n }).map((tenths) => (AMOUNT * tenths) / 10n + tenths)
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 })
const step = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields })

function programsOn(chain) {
  const payee = chain === PARACHAIN ? fc.oneof({ arbitrary: user, weight: 8 }, fc.constant(CLOSED_ACCOUNT)) : user
  const swap = step('swap', { give: maybe(part), asset: fc.constant(USDC), amount: part, least: part })
  const plain = fc.oneof(
    {
      arbitrary: step('pay', { to: payee, amount: maybe(fc.oneof({ arbitrary: part, weight: 8 }, fc.constant(5n))) }),
      weight: 6,
    },
    step('pay', { to: user, count: fc.constant(1) }),
    step('sendHome', { to: user }),
    step('fail'),
    step('clearError'),
    ...(chain === ASSET_HUB ? [swap, swap] : []),
  )
  const steps = fc.array(plain, { minLength: 1, maxLength: 3 })
  const any = fc.oneof({ arbitrary: plain, weight: 4 }, step('onError', { steps }), step('finally', { steps }))
  return fc.array(any, { minLength: 1, maxLength: 6 })
}

const FEE_FUNDS = { asset: DOT, amount: 3_000_000n }
const scripts = fc
  .constantFrom(
    { from: RELAY, to: ASSET_HUB, asset: DOT },
    { from: ASSET_HUB, to: RELAY, asset: DOT, execute: { surplus: 70n, keepsChange: true } },
    { from: ASSET_HUB, to: PARACHAIN, asset: USDT },
    { from: ASSET_HUB, to: PARACHAIN, asset: USDT, execute: { surplus: 70n, keepsChange: false } },
    { from: ASSET_HUB, to: PARACHAIN, asset: USDT, feeFunds: FEE_FUNDS },
    { from: PARACHAIN, to: ASSET_HUB, asset: USDT, feeFunds: FEE_FUNDS },
  )
  .chain((route) => programsOn(route.to).map((program) => ({ ...route, program, sender: USERS[0], amount: AMOUNT })))

const only = (sums, isKept) => Object.fromEntries(Object.entries(sums).filter(([key]) => isKept(key)))
const isUsers = (key) => USERS.some((account) => key.includes(account))

function balancesOf(network) {
  const all = network.chains.flatMap(({ id, balances }) =>
    [...balances].flatMap(([account, own]) =>
      [...own].map(([asset, amount]) => ({ chain: id, account, asset, amount })),
    ),
  )
  return only(netOf(all, byBalance), isUsers)
}

async function runOf(script) {
  const network = new SampleNetwork()
  const truth = network.send(script)
  network.advance(9)
  return { network, truth, observations: await observationsOf(network) }
}

function expectTrueCredits({ movements }, { balanceChanges }) {
  const inWords = (each) => `${byBalance(each)} ${each.amount}`
  const credited = movements.filter(({ kind }) => kind === 'PAID' || kind === 'REFUNDED')
  expect(balanceChanges.map(inWords)).toEqual(expect.arrayContaining(credited.map(inWords)))
}

test("every ledger balances, and gives each user's change of balance unless it says that it can't", async () => {
  let settled = 0
  const holds = fc.asyncProperty(scripts, async (script) => {
    const { network, truth, observations } = await runOf(script)
    const [transfer] = transfersFrom(observations, network)
    const audit = auditOf(transfer.movements)
    expect([audit.imbalance, audit.carriedIn]).toEqual([{}, {}])
    expectTrueCredits(transfer, truth)
    expect(netOf(transfer.movements.filter(({ kind }) => kind === 'TRAPPED'))).toEqual(netOf(truth.leftovers))
    // An error that a silent chain cleared may leave no sign, but a failure is never made up.
    if (truth.error === undefined || script.to !== PARACHAIN) {
      expect(transfer.status).toBe(truth.error === undefined ? 'DELIVERED' : 'FAILED')
    }
    if (Object.keys(audit.unknown).length > 0) return
    settled++
    expect(only(audit.balanceChanges, isUsers)).toEqual(balancesOf(network))
    const byFee = ({ kind, chain, asset }) => `${kind} ${chain} ${asset}`
    expect(netOf(transfer.fees, byFee)).toEqual(netOf(truth.fees, byFee))
    expect(audit.balanceChanges).toEqual(netOf(truth.balanceChanges, byBalance))
  })
  await fc.assert(holds, RUNNING)
  expect(settled / RUNS).toBeGreaterThan(0.97)
})

test('a ledger balances whatever is missing, and credits no one who was not credited', async () => {
  const loss = fc.record({
    dropped: fc.array(fc.boolean(), { minLength: 8, maxLength: 8 }),
    bodies: fc.boolean(),
    old: fc.boolean(),
  })
  const holds = fc.asyncProperty(scripts, loss, async (script, { dropped, bodies, old }) => {
    const { network, truth, observations } = await runOf(script)
    const isKept = (each, index) => each.order || !dropped[index] || each.kind === 'trap'
    const kept = observations
      .filter(isKept)
      .map((each) => (bodies ? each : withoutBodies(each)))
      .map((each) => (old ? asFormat2(each) : each))
    const [transfer] = transfersFrom(kept, network)
    expect(auditOf(transfer.movements).imbalance).toEqual({})
    expect(transfer.movements.filter(({ amount }) => BigInt(amount) <= 0n)).toEqual([])
    expectTrueCredits(transfer, truth)
  })
  await fc.assert(holds, RUNNING)
})

/** As from nodes that have no queues, where a transfer call's arguments are all that is left of its message. */
function withoutBodies(observation) {
  const { kind, to, program, local } = observation
  if (kind === 'executed') return { ...observation, arrivals: [] }
  if (kind !== 'sent') return observation
  const onDestination = { chain: to, program: program.slice(program.findIndex(({ op }) => op === 'buyExecution') + 1) }
  return { ...observation, program: null, bytes: null, local: local && { ...local, onDestination } }
}

/** Format 2 kept only the credits of an execution, and nothing of a call's. */
function asFormat2({ moneyEvents, local: _, ...rest }) {
  const gains = moneyEvents?.filter(({ type }) => type === 'credit' || type === 'transfer')
  return gains ? { ...rest, credits: gains.map((each) => ({ ...each, moved: each.type === 'transfer' })) } : rest
}
