import { encode } from '@subsquid/ss58-codec'
import { getAddress } from 'viem/utils'
import { expect, test } from 'vitest'
import { checksummed, inDollars, inUnits, toSs58 } from './format'

test.each([
  ['340282366920938463463374607431768211455', 18, Infinity, '340,282,366,920,938,463,463.374607431768211455'],
  ['15000000000', 10, 4, '1.5'],
  ['19999999999', 10, 4, '1.9999…'],
  ['123456', 18, 4, '0.0000000000001234…'],
  ['-7', 0, 4, '−7'],
  ['0', 6, 4, '0'],
])('%s with %i decimals, cut at %d, is %s', (amount, decimals, most, shown) => {
  expect(inUnits(amount, decimals, most)).toBe(shown)
})

test.each([0, 2, 63, 64, 2032])('an address with the prefix %i is what the codec writes', (prefix) => {
  expect(toSs58(`0x${'7b'.repeat(32)}`, prefix)).toBe(encode({ prefix, bytes: Buffer.alloc(32, 0x7b) }))
})

test('an EVM address is checksummed as viem has it', () => {
  for (const byte of ['ab', 'c3', 'fe']) {
    expect(checksummed(`0x${byte.repeat(20)}`)).toBe(getAddress(`0x${byte.repeat(20)}`))
  }
})

test.each([
  ['0', '$0.00'],
  ['1234.5', '$1,234.50'],
  ['0.995', '$1.00'],
  ['0.000014423', '$0.000014'],
  ['1180591620717411303424.004', '$1,180,591,620,717,411,303,424.00'],
])('%s dollars are shown as %s', (value, shown) => {
  expect(inDollars(value)).toBe(shown)
})
