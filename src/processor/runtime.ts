// What a runtime's metadata tells, apart from any block.
import type { Runtime } from '@subsquid/substrate-runtime'
import { TypeKind } from '@subsquid/substrate-runtime/lib/metadata'
import type { AssetList } from '../assets'
import type { ChainId } from '../xcm/chain'
import { field, type Hex, hexOf, integerOf, listOf } from '../xcm/value'
import { attempt, decodeCall, decodeValue } from './scale'

function palletsOf(runtime: Runtime): unknown[] {
  return listOf(field(field(runtime.metadata, 'value'), 'pallets', 'modules'))
}

/** The part of `BlockFacts` that is the same for all of a runtime's blocks. */
export function runtimeFacts(runtime: Runtime, chain: ChainId, assets: AssetList) {
  const palletNamed = (name: string) => palletsOf(runtime).find((pallet) => field(pallet, 'name') === name)
  return {
    announcesUpward: runtime.hasEvent('ParachainSystem.UpwardMessageSent'),
    nativeAsset: assets.nativeAssetOf(chain, integerOf(field(palletNamed('Balances'), 'index'))),
    listedAsset: (currency: unknown) => assets.assetOf(chain, currency),
    hasPallet: (name: string) => palletNamed(name) !== undefined,
    decodeCall: (bytes: Hex) => decodeCall(runtime, bytes),
    moduleError: (error: unknown) => moduleError(runtime, error),
    decodeArgument(call: string, name: string, bytes: Hex): unknown {
      const argument = runtime.calls.definitions[call]?.fields.find((candidate) => candidate.name === name)
      return argument && decodeValue(runtime, argument.type, bytes)
    },
    encodeLastArgument(event: string, value: unknown): Hex | null {
      const type = runtime.events.definitions[event]?.fields.at(-1)?.type ?? -1
      return attempt(() => runtime.scaleCodec.encodeToHex(type, runtime.jsonCodec.decode(type, value))) ?? null
    },
  }
}

function moduleError(runtime: Runtime, error: unknown): unknown {
  const pallet = palletsOf(runtime).find((candidate) => field(candidate, 'index') === field(error, 'index'))
  const errors = field(pallet, 'errors')
  // Newer runtimes give four bytes, of which the first picks the error and the rest are its fields.
  const index = integerOf(field(error, 'error'))
  const bytes = hexOf(field(error, 'error')) ?? `0x${index?.toString(16).padStart(2, '0')}000000`
  // From metadata version 14 on, errors are a type; before, a list.
  const type = integerOf(field(errors, 'type'))
  return type === undefined ? { __kind: field(field(errors, index ?? -1), 'name') } : decodeValue(runtime, type, bytes)
}

/** 32 on most chains, and 20 on those whose accounts are EVM addresses. */
export function accountBytesOf({ description }: Runtime): number {
  let type = description.types[description.storage.System?.items.Account?.keys[0] ?? -1]
  while (type?.kind === TypeKind.Composite) type = description.types[type.fields[0]?.type ?? -1]
  return integerOf(field(type, 'len')) ?? 32
}

export function ss58PrefixOf(runtime: Runtime): number | undefined {
  return runtime.hasConstant('System.SS58Prefix') ? integerOf(runtime.getConstant('System.SS58Prefix')) : undefined
}
