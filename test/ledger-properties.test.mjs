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

function programsOn(chain, ...more) {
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
    ...more,
    ...(chain === ASSET_HUB ? [swap, swap] : []),
  )
  const steps = fc.array(plain, { minLength: 1, maxLength: 3 })
  const any = fc.oneof({ arbitrary: plain, weight: 4 }, step('onError', { steps }), step('finally', { steps }))
  return fc.array(any, { minLength: 1, maxLength: 6 })
}

const FEE_FUNDS = { asset: DOT, amount: 3_000_000n }
const routes = fc.constantFrom(
  { from: RELAY, to: ASSET_HUB, asset: DOT },
  { from: ASSET_HUB, to: RELAY, asset: DOT, execute: { surplus: 70n, keepsChange: true } },
  { from: ASSET_HUB, to: PARACHAIN, asset: USDT },
  { from: ASSET_HUB, to: PARACHAIN, asset: USDT, execute: { surplus: 70n, keepsChange: false } },
  { from: ASSET_HUB, to: PARACHAIN, asset: USDT, feeFunds: FEE_FUNDS },
  { from: PARACHAIN, to: ASSET_HUB, asset: USDT, feeFunds: FEE_FUNDS },
)
const scriptsWith = (...more) =>
  routes.chain((route) =>
    programsOn(route.to, ...more).map((program) => ({ ...route, program, sender: USERS[0], amount: AMOUNT })),
  )
const scripts = scriptsWith()
const burningScripts = scriptsWith({ arbitrary: step('burn', { amount: part }), weight: 3 })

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
    // A chain that reports no errors may hide a cleared error. But Waybill must never report a failure that did not
    // happen.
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

/** Returns the assets of which the movements of this kind sum to more than the true amounts do. */
function overstated(movements, kind, truths) {
  const limits = netOf(truths)
  const stated = netOf(movements.filter((movement) => movement.kind === kind))
  return Object.entries(stated).filter(([asset, amount]) => BigInt(amount) > BigInt(limits[asset] ?? 0))
}

test('no more is said to be lost, or to be a fee, than really was', async () => {
  const holds = fc.asyncProperty(burningScripts, async (script) => {
    const { network, truth, observations } = await runOf(script)
    const [{ movements }] = transfersFrom(observations, network)
    expect(overstated(movements, 'LOST', truth.losses)).toEqual([])
    expect(overstated(movements, 'FEE', truth.fees)).toEqual([])
  })
  await fc.assert(holds, RUNNING)
})

test('beside a credit or a swap that no instruction explains, nothing is lost, and every fee has its event', async () => {
  const other = (amount) => ({ amount, currency: 'Other', asset: `${PARACHAIN}/index:9`, listedAsset: null })
  const strays = fc.constantFrom(
    { type: 'credit', account: ACCOUNTS[5], ...other('77') },
    { type: 'swap', sold: other('77'), bought: other('78'), mayBuyFee: false },
  )
  const holds = fc.asyncProperty(burningScripts, strays, fc.boolean(), async (script, stray, isFeeBurned) => {
    const { network, observations } = await runOf(script)
    const execution = observations.find(({ kind, chain }) => kind === 'executed' && chain === script.to)
    const events = execution.moneyEvents
    const fee = events.findLast(({ type }) => type === 'credit')
    events.splice(events.indexOf(fee), Number(isFeeBurned), stray)
    execution.followsHooks = false
    const own = transfersFrom(observations, network)[0].movements.filter(({ hopIndex }) => hopIndex === 0)
    expect(own.filter(({ kind }) => kind === 'LOST')).toEqual([])
    const credited = events.filter(({ type }) => type === 'credit').map(({ amount }) => amount)
    expect(credited).toEqual(
      expect.arrayContaining(own.filter(({ kind }) => kind === 'FEE').map(({ amount }) => amount)),
    )
  })
  await fc.assert(holds, RUNNING)
})

/** Removes the bodies, as if the nodes served no queues. Only a transfer call's arguments then describe its message. */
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
