import { expect, test } from 'vitest'
import { pauseMsAfter, retryInSeconds } from './schedule'

test('retries back off, and go on for three days', () => {
  const delays = []
  for (let secondsSinceFirst = 0, delay = 0; delay !== null; secondsSinceFirst += delay) {
    delay = retryInSeconds({ attempts: delays.length + 1, secondsSinceFirst }, 0, 0.5)
    if (delay !== null) delays.push(delay)
  }
  expect(delays).toEqual(delays.toSorted((a, b) => a - b))
  expect([delays[0], Math.floor(delays.reduce((total, delay) => total + delay) / 86_400)]).toEqual([5, 3])
})

test('an event is not given up for the time that Waybill itself was down', () => {
  expect(retryInSeconds({ attempts: 2, secondsSinceFirst: 30 * 86_400 }, 0, 0.5)).toBe(15)
})

test('Retry-After is heeded, within bounds', () => {
  const first = { attempts: 1, secondsSinceFirst: 0 }
  expect([retryInSeconds(first, 90_000), retryInSeconds(first, 1e12)]).toEqual([90, 86_400])
  expect([pauseMsAfter(1), pauseMsAfter(50), pauseMsAfter(1, 90_000)]).toEqual([1000, 60_000, 90_000])
})
