import { createRequire } from 'node:module'
import { expect, test } from 'vitest'
import { generalExtrinsic, METADATA_V16, PIPELINE } from '../../test/support/general.mjs'
import { Encoder, palletItem } from '../sample/runtime/encoding'
import { runtimeSpec } from '../sample/runtime/metadata'
import { toBytes } from '../xcm/bytes'
import { decodeExtrinsic, pipelineVersionOf } from './decode'
import { pipelinesIn, readExtensions } from './pipelines'

const { runtime, metadata } = runtimeSpec('asset-hub-polkadot')
const encoder = new Encoder(runtime)
const remark = palletItem('System.remark', { remark: '0x01' })
const SIGNER = `0x${'07'.repeat(32)}`
const pipeline = (await pipelinesIn(toBytes(METADATA_V16))).get(PIPELINE)

test.each([
  ['the account that signed it', SIGNER],
  ['no account where its signature is disabled', null],
])('a general transaction gives its call, and %s', (_, signer) => {
  const encoded = generalExtrinsic(encoder.call(remark), signer)
  expect(pipelineVersionOf(encoded)).toBe(PIPELINE)
  expect(decodeExtrinsic(runtime, encoded, pipeline)).toMatchObject({ signer, call: { value: { remark: '0x01' } } })
})

test.each([
  ['its pipeline is unknown', generalExtrinsic(encoder.call(remark), SIGNER), undefined],
  ['bytes are left after its call', generalExtrinsic(`${encoder.call(remark)}00`, SIGNER), pipeline],
  ['it is cut short', generalExtrinsic(encoder.call(remark), SIGNER).slice(0, 120), pipeline],
])('nothing is guessed of a general transaction when %s', (_, encoded, given) => {
  expect(decodeExtrinsic(runtime, encoded, given)).toMatchObject({ signer: null, call: undefined })
})

test('signed and bare extrinsics name no pipeline', () => {
  const extrinsics = [encoder.extrinsic(remark), encoder.extrinsic(remark, { signer: SIGNER, nonce: 0 }), '0x']
  expect(extrinsics.map(pipelineVersionOf)).toEqual([undefined, undefined, undefined])
})

test("a real runtime's V16 metadata gives its pipeline", async () => {
  const wrapped = toBytes(createRequire(import.meta.url)('@polkadot/types-support/metadata/v16/substrate-hex').default)
  const first = (await pipelinesIn(wrapped.subarray(wrapped.indexOf('meta')))).get(0)
  expect(first.extensions.map(({ name }) => name)).toContain('CheckNonce')
  // An immortal era, a nonce, a tip, no fee asset, and no metadata hash.
  expect(readExtensions(first, Buffer.alloc(64), 0)).toEqual({ signer: null, end: 5 })
})

test('older metadata, and other bytes, give none', async () => {
  expect(await Promise.all([metadata, '0x6d657461', '0x'].map((hex) => pipelinesIn(toBytes(hex))))).toEqual(
    Array(3).fill(undefined),
  )
})
