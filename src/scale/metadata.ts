// Reads facts from a runtime's metadata that don't depend on any block.
import type { Runtime } from '@subsquid/substrate-runtime'
import { TypeKind } from '@subsquid/substrate-runtime/lib/metadata'
import { toJSON } from '@subsquid/util-internal-json'
import { field, integerOf, listOf, oneOrMany } from '../support/values'
import { readNetwork } from '../xcm/location'
import { hexOf, kindOf, payloadOf } from '../xcm/value'
import { decodeValue } from './decode'

function palletsOf(runtime: Runtime): unknown[] {
  return listOf(field(field(runtime.metadata, 'value'), 'pallets', 'modules'))
}

export function hasPallet(runtime: Runtime, name: string): boolean {
  return palletsOf(runtime).some((pallet) => field(pallet, 'name') === name)
}

/** `name` is `Pallet.Item`. */
export function storageItemOf({ description }: Runtime, name: string) {
  const [pallet = '', item = ''] = name.split('.')
  return description.storage[pallet]?.items[item]
}

/** The variant of a pallet's errors that a `ModuleError` stands for. */
export function moduleError(runtime: Runtime, error: unknown): unknown {
  const pallet = palletsOf(runtime).find((candidate) => field(candidate, 'index') === field(error, 'index'))
  const errors = field(pallet, 'errors')
  // Newer runtimes give four bytes, of which the first picks the error and the rest are its fields.
  const index = integerOf(field(error, 'error'))
  const bytes = hexOf(field(error, 'error')) ?? `0x${index?.toString(16).padStart(2, '0')}000000`
  // From metadata version 14 on, a pallet's errors are a type. In older versions they are a list.
  const type = integerOf(field(errors, 'type'))
  return type === undefined ? { __kind: field(field(errors, index ?? -1), 'name') } : decodeValue(runtime, type, bytes)
}

/** Returns 32 on most chains, and 20 on chains whose accounts are EVM addresses. */
export function accountBytesOf({ description }: Runtime): number {
  let type = description.types[description.storage.System?.items.Account?.keys[0] ?? -1]
  while (type?.kind === TypeKind.Composite) type = description.types[type.fields[0]?.type ?? -1]
  return integerOf(field(type, 'len')) ?? 32
}

export function ss58PrefixOf(runtime: Runtime): number | undefined {
  return runtime.hasConstant('System.SS58Prefix') ? integerOf(runtime.getConstant('System.SS58Prefix')) : undefined
}

export function statedNetworkOf(runtime: Runtime): string | undefined {
  const name = ['PolkadotXcm', 'XcmPallet']
    .map((pallet) => `${pallet}.UniversalLocation`)
    .find((each) => runtime.hasConstant(each))
  const [first] = oneOrMany(field(name && toJSON(runtime.getConstant(name)), 'value'))
  return kindOf(first) === 'GlobalConsensus' ? readNetwork(payloadOf(first)) : undefined
}

export function palletIndexOf(runtime: Runtime, name: string): number | undefined {
  return integerOf(
    field(
      palletsOf(runtime).find((pallet) => field(pallet, 'name') === name),
      'index',
    ),
  )
}
