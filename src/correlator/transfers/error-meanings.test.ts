import { Metadata, TypeRegistry } from '@polkadot/types'
import { expect, test } from 'vitest'
import { runtimeSpec } from '../../sample/runtime/metadata'
import { meaningOf } from './error-meanings'

const ERROR_TYPES = /^(xcm::v\d::traits::Error|pallet_xcm::pallet::Error|.*::ProcessMessageError)$/

test("every error of Asset Hub's XCM executor, XCM pallet and message queue has a meaning", () => {
  const { types } = new Metadata(new TypeRegistry(), runtimeSpec('asset-hub-polkadot').metadata).asLatest.lookup
  const names = types
    .filter(({ type }) => ERROR_TYPES.test(type.path.join('::')))
    .flatMap(({ type }) => type.def.asVariant.variants.map(({ name }) => name.toString()))
  expect(names).toEqual(expect.arrayContaining(['TooExpensive', 'SendFailure', 'Corrupt']))
  expect([...names].filter((name) => !meaningOf(name))).toEqual([])
})
