import { expect, test } from 'vitest'
import { Encoder, palletItem, variant } from '../sample/runtime/encoding'
import { runtimeSpec } from '../sample/runtime/metadata'
import { decodeExtrinsic } from './decode'
import { decodeMessage, decodePage } from './messages'

const { runtime } = runtimeSpec('asset-hub-polkadot')
const encoder = new Encoder(runtime)
const message = (...names) =>
  encoder.named(
    'xcm::VersionedXcm',
    variant(
      'V5',
      names.map((name) => variant(name)),
    ),
  )
const first = message('ClearOrigin')
const second = message('RefundSurplus', 'ClearError')
const bytesIn = (page) => decodePage(runtime, page).map(({ bytes }) => bytes)

test('a page is cut into its messages, in both formats', () => {
  expect(bytesIn(`0x00${first.slice(2)}${second.slice(2)}`)).toEqual([first, second])
  expect(bytesIn(`0x030c${first.slice(2)}10${second.slice(2)}`)).toEqual([first, second])
})

test('from the first message that cannot be read, the rest of a page is one', () => {
  expect(bytesIn(`0x00${first.slice(2)}ff${second.slice(2)}`)).toEqual([first, `0xff${second.slice(2)}`])
})

test.each([
  ['claims a billion instructions', '0x05feffffff'],
  ['is nested thousands deep', `0x05${'0416'.repeat(20_000)}00`],
])('a message that %s keeps its bytes and has no program', (_, bytes) => {
  expect(decodeMessage(runtime, bytes)).toEqual({ bytes, xcm: undefined, isWhole: false })
})

test.each([
  ['is cut short', second.slice(0, -2), 'RefundSurplus', '0x'],
  ['has bytes left over', `${first}00`, 'ClearOrigin', '0x00'],
  ['has an instruction of a later runtime', `${second.slice(0, -2)}fe01`, 'RefundSurplus', '0xfe01'],
])('a message that %s is read that far, and the rest is kept', (_, bytes, known, rest) => {
  expect(decodeMessage(runtime, bytes).xcm).toEqual([{ __kind: known }, { __kind: 'Unknown', bytes: rest }])
})

test('an extrinsic gives its signer and call, and a broken one its hash', () => {
  const signer = `0x${'07'.repeat(32)}`
  const encoded = encoder.extrinsic(palletItem('System.remark', { remark: '0x01' }), { signer, nonce: 3 })
  expect(decodeExtrinsic(runtime, encoded)).toMatchObject({
    signer,
    call: { __kind: 'System', value: { remark: '0x01' } },
  })
  expect(decodeExtrinsic(runtime, encoded.slice(0, -4))).toEqual({
    hash: expect.any(String),
    signer: null,
    call: undefined,
  })
})
