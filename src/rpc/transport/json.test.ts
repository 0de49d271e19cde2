import fc from 'fast-check'
import { expect, test } from 'vitest'
import { jsonIn } from './json'

const longHex = fc.nat(255).map((byte) => `0x${byte.toString(16).padStart(2, '0').repeat(1500)}`)
const leaf = fc.oneof(longHex, longHex, fc.constantFrom('0x', '0', null, 7, true, 'é', '\u00000', 'a "b"'))
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    leaf,
    fc.array(tie('value'), { maxLength: 4 }),
    fc.dictionary(fc.constantFrom('id', 'result'), tie('value'), { noNullPrototype: true }),
  ),
}))

test('a reply reads as it does to JSON.parse, whatever long strings it has', () => {
  fc.assert(
    fc.property(value, fc.nat(2), (reply, indent) => {
      expect(jsonIn(Buffer.from(JSON.stringify(reply, null, indent)))).toEqual(reply)
    }),
    { numRuns: 500 },
  )
})

test('a reply that breaks off is not JSON', () => {
  const whole = JSON.stringify([{ result: `0x${'ab'.repeat(3000)}` }])
  for (const length of [5000, whole.length - 3, whole.length - 1]) {
    expect(jsonIn(Buffer.from(whole.slice(0, length)))).toBeUndefined()
  }
})
