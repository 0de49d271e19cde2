import type { Runtime } from '@subsquid/substrate-runtime'
import type { AssetList } from '../../../assets'
import { decodeCall, decodeValue } from '../../../scale/decode'
import { hasPallet, moduleError, palletIndexOf, statedNetworkOf } from '../../../scale/metadata'
import { attempt } from '../../../support/errors'
import type { ChainId } from '../../../xcm/chain'
import type { Hex } from '../../../xcm/value'

export type RuntimeFacts = ReturnType<typeof runtimeFacts>

/** The part of `BlockFacts` that is the same for all of a runtime's blocks. */
export function runtimeFacts(runtime: Runtime, chain: ChainId, assets: AssetList) {
  const proxyPallets = Object.keys(runtime.description.storage).filter(
    (pallet) => runtime.hasStorageItem(`${pallet}.Proxies`) && runtime.hasEvent(`${pallet}.ProxyExecuted`),
  )
  return {
    announcesUpward: runtime.hasEvent('ParachainSystem.UpwardMessageSent'),
    nativeAsset: assets.nativeAssetOf(chain, palletIndexOf(runtime, 'Balances')),
    listedAsset: (currency: unknown) => assets.assetOf(chain, currency),
    erc20Pallet: palletIndexOf(runtime, 'Erc20XcmBridge'),
    statedNetwork: statedNetworkOf(runtime),
    specVersion: runtime.specVersion,
    proxyPallets,
    announcesProxies: proxyPallets.every((pallet) => runtime.hasEvent(`${pallet}.ProxyAdded`)),
    hasPallet: (name: string) => hasPallet(runtime, name),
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
