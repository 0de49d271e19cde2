import assert from 'node:assert/strict'
import { start } from './product.mjs'

/** Runs `waybill start` with no settings until it has delivered a transfer. Resolves to all that it printed. */
export async function expectSampleToRun(options) {
  const waybill = await start([], options)
  await waybill.reach('/ready')
  const { transfers } = await waybill.query('{ transfers(where: { status_eq: DELIVERED }, limit: 1) { id } }')
  const tracked = await waybill.query('query ($id: String!) { track(reference: $id) { status } }', transfers[0])
  assert.deepEqual(tracked, { track: [{ status: 'DELIVERED' }] })
  assert.equal(await waybill.stop(), 0)
  return waybill.output
}
