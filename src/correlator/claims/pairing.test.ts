import { expect, test } from 'vitest'
import { pairClaims } from './pairing'

const paired = (traps, claims) => Object.fromEntries(pairClaims(traps, claims))

test('each claim takes the oldest trap that came before it', () => {
  expect(paired(['5', '2', '3'], ['4'])).toEqual({ 2: '4' })
  expect(paired(['2', '5'], ['1', '3', '4'])).toEqual({ 2: '3' })
  expect(paired(['2', '5'], ['6', '3'])).toEqual({ 2: '3', 5: '6' })
})
