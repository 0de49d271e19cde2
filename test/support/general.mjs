// General (v5) transactions, and the V16 metadata that describes their pipeline.
import { metadata } from '@polkadot-api/substrate-bindings'
import { ByteSink } from '@subsquid/scale-codec'
import { toBytes, toHex } from '../../lib/xcm/bytes.js'

export const PIPELINE = 3

const named = (name, type) => ({ name, type, typeName: undefined, docs: [] })
const variant = (name, index, fields = []) => ({ name, index, fields, docs: [] })

/** Numbered unlike the runtime's own, as V16 numbers them. */
const [BYTE, ACCOUNT, SIGNATURE, VERIFY, NONCE, MEMO, SPONSOR, UNIT] = Array(8).keys()
const TYPES = [
  { tag: 'primitive', value: { tag: 'u8' } },
  { tag: 'array', value: { len: 32, type: BYTE } },
  { tag: 'array', value: { len: 65, type: BYTE } },
  {
    tag: 'variant',
    value: [variant('Disabled', 0), variant('Signed', 1, [named('signature', SIGNATURE), named('account', ACCOUNT)])],
  },
  { tag: 'compact', value: BYTE },
  { tag: 'sequence', value: BYTE },
  {
    tag: 'variant',
    value: [variant('None', 0), variant('Some', 1, [named(undefined, ACCOUNT), named(undefined, MEMO)])],
  },
  { tag: 'composite', value: [] },
]
const EXTENSIONS = { CheckNonce: NONCE, CheckWeight: UNIT, VerifyMultiSignature: VERIFY, Sponsor: SPONSOR }

const value = {
  lookup: TYPES.map((def, id) => ({ id, path: [], params: [], def, docs: [] })),
  pallets: [],
  extrinsic: {
    version: [4, 5],
    address: ACCOUNT,
    call: UNIT,
    signature: SIGNATURE,
    signedExtensionsByVersion: [
      [0, [0, 1]],
      [PIPELINE, [3, 2, 0, 1]],
    ],
    signedExtensions: Object.entries(EXTENSIONS).map(([identifier, type]) => ({
      identifier,
      type,
      additionalSigned: UNIT,
    })),
  },
  apis: [],
  outerEnums: { call: UNIT, event: UNIT, error: UNIT },
  custom: [],
}
export const METADATA_V16 = toHex(metadata.enc({ magicNumber: 0x6174656d, metadata: { tag: 'v16', value } }))

/** With no signer, the signature's extension is disabled. A sponsor's account comes first either way. */
export function generalExtrinsic(call, signer, pipeline = PIPELINE) {
  const sponsor = `01${'5a'.repeat(32)}08abcd`
  const verify = signer ? `01${'00'.repeat(65)}${signer.slice(2)}` : '00'
  const body = Buffer.concat([Buffer.of(0x45, pipeline), toBytes(`0x${sponsor}${verify}1c`), toBytes(call)])
  const sink = new ByteSink()
  sink.compact(body.length)
  sink.bytes(body)
  return toHex(sink.toBytes())
}
