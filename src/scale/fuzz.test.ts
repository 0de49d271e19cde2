// Tests the decoders on seeded mutations of valid bytes. No decoder may throw an error that its caller doesn't catch,
// and the skipper must agree with the codec on where a value ends.
import { Src } from '@subsquid/scale-codec'
import { toJSON } from '@subsquid/util-internal-json'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { runTraffic, SampleNetwork } from '../sample'
import { attempt } from '../support/errors'
import { toBytes, toHex } from '../xcm/bytes'
import { itineraryOf } from '../xcm/itinerary'
import { readProgram } from '../xcm/program'
import { decodeExtrinsic, decodeInherent } from './decode'
import { splitEvents } from './events'
import { decodeMessage, decodePage } from './messages'

const SEEDED = { seed: 20261221, numRuns: 1500 }

const network = new SampleNetwork({ seed: 'fuzz', bridged: true })
const messages = []
const hub = network.chains[1]
const { runtime } = hub.spec
for (let made = 0; made < 12; made++) {
  for (const { id } of network.chains) network.schedule(id, (draft) => messages.push(draft.outbox))
  runTraffic(network, 1, 4)
}
const [EVENTS] = hub.encoder.storageEntry('System.Events', [])

const HUGE_LENGTHS = [[0xfe, 0xff, 0xff, 0xff], [0x03, 0xff, 0xff, 0xff, 0xff], [0xff], [0xfd, 0xff]]
const edit = fc.tuple(
  fc.nat(),
  fc.nat(3),
  fc.oneof(fc.constantFrom(...HUGE_LENGTHS), fc.array(fc.nat(255), { maxLength: 3 })),
)
const mutationsOf = (samples) =>
  fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }), fc.option(fc.nat(), { freq: 2 }))
    .map(([sample, edits, cut]) => {
      const bytes = [...toBytes(sample)]
      for (const [at, removed, added] of edits) bytes.splice(at % (bytes.length + 1), removed, ...added)
      return toHex(Uint8Array.from(bytes.slice(0, cut === null ? undefined : cut % (bytes.length + 1))))
    })
const sent = messages.flat().map(({ bytes }) => bytes)

test('any bytes are a message, which keeps them, and any message has a normal form', () => {
  const seen = new Set()
  const property = fc.property(mutationsOf(sent), (bytes) => {
    const message = decodeMessage(runtime, bytes)
    seen.add(message.isWhole ? 'whole' : message.xcm ? 'partial' : 'unread')
    expect(message.bytes).toBe(bytes)
    expect(JSON.stringify(itineraryOf(readProgram(message.xcm, hub.id), hub.id))).toMatch(/destination/)
  })
  fc.assert(property, SEEDED)
  expect(seen.size).toBe(3)
})

test("a page's messages hold all of its bytes, or no more than them", () => {
  const property = fc.property(mutationsOf(sent.map((bytes) => bytes + sent[0].slice(2))), (body) => {
    const joined = (format) =>
      decodePage(runtime, `0x${format}${body.slice(2)}`)
        .map(({ bytes }) => bytes.slice(2))
        .join('')
    expect(joined('00')).toBe(body.slice(2))
    expect(joined('03').length).toBeLessThan(body.length)
  })
  fc.assert(property, SEEDED)
})

test('any bytes are an extrinsic with a hash', () => {
  const property = fc.property(mutationsOf(hub.blocks.flatMap(({ extrinsics }) => extrinsics)), (bytes) => {
    decodeInherent(runtime, [bytes], 'ParachainSystem.set_validation_data', { inboundMessagesData: true })
    expect(decodeExtrinsic(runtime, bytes).hash).toHaveLength(66)
  })
  fc.assert(property, SEEDED)
})

test("events that can be split are the codec's, name for name and argument for argument", () => {
  const { value: type } = runtime.description.storage.System.items.Events
  let compared = 0
  const property = fc.property(mutationsOf(hub.blocks.slice(1).map(({ storage }) => storage.get(EVENTS))), (bytes) => {
    const ours = attempt(() => splitEvents(runtime, bytes))
    // The codec also refuses a value of the right size, such as a compact that is too large for its type.
    const theirs = ours && attempt(() => runtime.scaleCodec.decode(type, new Src(bytes)))
    if (!theirs) return
    compared++
    expect(ours.map(({ name, args }) => ({ name, args }))).toEqual(
      theirs.map(({ event }) => toJSON(runtime.toEventRecord(event))),
    )
  })
  fc.assert(property, { ...SEEDED, numRuns: 500 })
  expect(compared).toBeGreaterThan(20)
})
