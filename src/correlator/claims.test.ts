import { expect, test } from 'vitest'
import { claimedAmong } from './claims'

test('each claim takes the oldest trap that came before it', () => {
  expect(claimedAmong(['5', '2', '3'], ['4'])).toEqual(['2'])
  expect(claimedAmong(['2', '5'], ['1', '3', '4'])).toEqual(['2'])
  expect(claimedAmong(['2', '5'], ['6', '3'])).toEqual(['2', '5'])
})
