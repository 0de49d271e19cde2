// Tests the budget against models of nodes, with a simulated clock.
import { describe, expect, test } from 'vitest'
import { Budget } from './budget'

const TIMEOUT_MS = 20_000
const METHOD = 'state_getStorage'
const SERVED = { kind: 'result', result: null }
const refusal = (limit) => ({ kind: 'refusal', limit })

/** Keeps a node as busy as the budget allows. A node is `(size, now) => ({ outcome, tookMs, bytes, retryAfterMs })`. */
function drive(node, seconds, caps = {}, methodAt = () => METHOD) {
  const budget = new Budget(caps, 48, TIMEOUT_MS)
  const run = { budget, served: 0, refused: 0, longestMs: 0, sizes: new Set() }
  let flights = []
  let pausedUntil = 0
  let refusedAt = -1
  for (let now = 0; now < seconds * 1000; now += 5) {
    for (const { ticket, outcome, bytes = 100, retryAfterMs, endsAt } of flights) {
      if (endsAt > now) continue
      budget.settle(ticket, Array(ticket.size).fill(outcome), bytes, now)
      run[outcome === SERVED ? 'served' : 'refused'] += ticket.size
      run.longestMs = Math.max(run.longestMs, now - ticket.sentAt)
      if (outcome.limit !== 'rate' || ticket.sentAt <= refusedAt) continue
      budget.recordRateRefusal(now, retryAfterMs !== undefined)
      refusedAt = now
      pausedUntil = now + (retryAfterMs ?? 250)
    }
    flights = flights.filter(({ endsAt }) => endsAt > now)
    while (now >= pausedUntil && budget.fullBatch(METHOD, now) <= budget.room(now)) {
      const ticket = budget.spend(methodAt(now), budget.fullBatch(METHOD, now), now)
      const { outcome = SERVED, tookMs = 30, ...rest } = node(ticket.size, now)
      run.sizes.add(ticket.size)
      flights.push({ ticket, outcome, endsAt: now + tookMs, ...rest })
    }
  }
  return run
}

function bucket(perSecond, burst, retryAfterMs) {
  let tokens = burst
  let filledAt = 0
  return (size, now) => {
    tokens = Math.min(burst, tokens + ((now - filledAt) * perSecond) / 1000)
    filledAt = now
    if (tokens < size) return { outcome: refusal('rate'), retryAfterMs }
    tokens -= size
    return {}
  }
}

function queue(perSecond) {
  let freeAt = 0
  return (size, now) => {
    freeAt = Math.max(freeAt, now - 1000) + (size * 1000) / perSecond
    return { tookMs: Math.max(freeAt - now, 0) + 30 }
  }
}

describe.each([3, 20, 100, 1000])('a node that serves %i calls a second', (rate) => {
  test.each([
    ['refuses the rest with a time to wait', rate, 2000],
    ['refuses the rest with none', rate, undefined],
    ['allows a quarter of a second at once', Math.ceil(rate / 4) + 1, undefined],
    ['allows ten seconds at once', rate * 10, 1000],
  ])('and %s gives most of that, and is seldom refused', (_, burst, retryAfterMs) => {
    const { served, refused, budget } = drive(bucket(rate, burst, retryAfterMs), 300)
    expect(served / 300).toBeGreaterThan(0.85 * rate)
    expect(refused).toBeLessThan(0.1 * served)
    expect(budget.limits.map(({ kind }) => kind)).toEqual(['rate'])
  })

  test('and makes the rest wait gives all of that, with no call near its time-out', () => {
    const { served, longestMs, budget } = drive(queue(rate), 60)
    expect(served / 60).toBeGreaterThan(0.95 * rate)
    expect(longestMs).toBeLessThan(TIMEOUT_MS / 3)
    expect(budget.limits).toEqual([{ kind: 'delay', value: expect.closeTo(rate, -Math.log10(rate / 4)) }])
  })
})

/** From the third second on, a fifth of the time goes to another method. */
const twoMethods = (now) => (now > 2000 && now % 1000 < 200 ? 'chain_getBlock' : METHOD)

test('a node that makes calls wait is found out, though a method was never timed without the wait', () => {
  const { budget } = drive(queue(40), 30, {}, twoMethods)
  expect(budget.limits).toEqual([{ kind: 'delay', value: expect.closeTo(40, -1) }])
})

test('a slow moment, and a method that is always slow, are not taken for a rate', () => {
  const node = (_, now) => ({ tookMs: twoMethods(now) !== METHOD || now % 5000 > 4500 ? 900 : 30 })
  expect(drive(node, 30, {}, twoMethods).budget.limits).toEqual([])
})

test('a rate that is lifted is found again', () => {
  const low = bucket(10, 10, 1000)
  const high = bucket(500, 500, 1000)
  const { budget } = drive((size, now) => (now < 120_000 ? low : high)(size, now), 300)
  expect(budget.callsPerSecond).toBeGreaterThan(400)
})

test('a refusal now and then is not taken for a rate', () => {
  let refuseAt = 0
  function sporadic(_, now) {
    if (now < refuseAt) return {}
    refuseAt = now + 8000
    return { outcome: refusal('rate') }
  }
  expect(drive(sporadic, 60).budget.limits).toEqual([])
})

describe.each([
  ['says so', refusal('batch')],
  ['just fails', { kind: 'failure', cause: 'it answers with HTTP status 400' }],
])('a node that limits its batches, and %s,', (_, outcome) => {
  test.each([1, 2, 10, 49])('is found to take %i, at the cost of few calls', (limit) => {
    const { budget, refused } = drive((size) => (size > limit ? { outcome } : {}), 20)
    expect(budget.limits).toEqual([{ kind: 'batch', value: limit }])
    expect(budget.fullBatch(METHOD, 20_000)).toBe(limit)
    expect(refused).toBeLessThan(150)
  })
})

test('replies are kept within a limit on their size, and near it', () => {
  const LIMIT = 2 ** 20
  const EACH = 50_000
  const node = (size) => (size * EACH > LIMIT ? { outcome: refusal('reply') } : { bytes: size * EACH })
  const { budget, served, refused } = drive(node, 20)
  expect(budget.limits.map(({ kind }) => kind)).toEqual(['reply'])
  expect(budget.limits[0].value).toBeGreaterThan(0.8 * LIMIT)
  expect(refused).toBeLessThan(0.05 * served)
})

test('a slow node with no limit keeps many calls in flight', () => {
  const { served, budget } = drive(() => ({ tookMs: 3000 }), 120)
  expect([served / 120 > 300, budget.limits]).toEqual([true, []])
})

test("the config's caps hold, though the node would take more", () => {
  const { served, sizes, budget } = drive(() => ({}), 60, { rateLimit: 80, maxBatch: 4 })
  expect(served / 60).toBeGreaterThan(78)
  expect(served / 60).toBeLessThan(80.5)
  expect([Math.max(...sizes), budget.limits]).toEqual([4, []])
})
