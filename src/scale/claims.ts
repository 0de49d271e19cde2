// Finds how a runtime encodes `claim_assets`, except for the assets and the beneficiary's key.
import type { Runtime } from '@subsquid/substrate-runtime'
import { TypeKind } from '@subsquid/substrate-runtime/lib/metadata'
import { toHex } from '../xcm/bytes'
import type { Hex } from '../xcm/value'
import { accountBytesOf, palletIndexOf } from './metadata'

export interface ClaimEncoding {
  /** The indexes of the pallet and of the call. */
  callIndex: Hex
  /** The version bytes that the runtime's `VersionedAssets` accepts. */
  assetVersions: number[]
  /** The encoding of a local account's versioned location, without the account's key at its end. */
  beneficiaryPrefix: Hex
  accountBytes: number
}

/** Returns undefined if the runtime has no such call. */
export function claimEncodingOf(runtime: Runtime): ClaimEncoding | undefined {
  const pallet = ['PolkadotXcm', 'XcmPallet'].find((name) => runtime.hasCall(`${name}.claim_assets`))
  const call = pallet ? runtime.calls.definitions[`${pallet}.claim_assets`] : undefined
  const palletIndex = pallet ? palletIndexOf(runtime, pallet) : undefined
  const [assets, beneficiary] = call?.fields ?? []
  if (!call || palletIndex === undefined || !assets || !beneficiary) return undefined

  const variantsOf = (type: number) => {
    const definition = runtime.description.types[type]
    return definition?.kind === TypeKind.Variant ? definition.variants : []
  }
  const version = variantsOf(beneficiary.type).at(-1)?.name
  const accountBytes = accountBytesOf(runtime)
  const key = toHex(new Uint8Array(accountBytes))
  const junction = accountBytes === 20 ? { __kind: 'AccountKey20', key } : { __kind: 'AccountId32', id: key }
  const interior = { __kind: 'X1', value: version === 'V3' ? junction : [junction] }
  const location = runtime.scaleCodec.encodeToBinary(beneficiary.type, {
    __kind: version,
    value: { parents: 0, interior },
  })
  return {
    callIndex: toHex(Uint8Array.of(palletIndex, call.index)),
    assetVersions: variantsOf(assets.type).map(({ index }) => index),
    beneficiaryPrefix: toHex(location.subarray(0, -accountBytes)),
    accountBytes,
  }
}
