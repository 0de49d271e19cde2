// npm run simulate -- [FIRST [LAST]]: runs a range of seeds, by default 1 to 100.
import { cleanUpOnSignal } from '../support/product.mjs'
import { simulate } from './simulate.mjs'

const [first = 1, last = process.argv[2] ? first : 100] = process.argv.slice(2).map(Number)
if (!(Number.isInteger(first) && last >= first)) throw new Error('Give the first seed and the last, as whole numbers.')

cleanUpOnSignal()
const failed = []
for (let seed = first; seed <= last; seed++) {
  try {
    const trials = Object.entries(await simulate(String(seed))).map(([name, count]) => `${count} ${name}`)
    console.log(`ok    seed ${seed}: ${trials.join(', ')}`)
  } catch (error) {
    failed.push(seed)
    const { actual, expected, message } = error
    console.log(
      `FAIL  seed ${seed}: ${actual ? message.split('\n')[0] : message}\n${firstDifference(actual, expected) ?? ''}`,
    )
  }
}
console.log(`${last - first + 1 - failed.length} passed, ${failed.length} failed`)
for (const seed of failed) console.log(`To run it again: npm run simulate -- ${seed}`)
process.exit(Number(failed.length > 0))

function firstDifference(actual, expected, at = '') {
  if (!actual || !expected || typeof actual !== 'object' || typeof expected !== 'object') {
    return actual === expected
      ? undefined
      : `${at}:\n  is      ${JSON.stringify(actual)}\n  and not ${JSON.stringify(expected)}`
  }
  const keys = new Set([...Object.keys(actual), ...Object.keys(expected)])
  return [...keys].map((key) => firstDifference(actual[key], expected[key], `${at}.${key}`)).find(Boolean)
}
