import { collectDefaultMetrics, Counter, Gauge, Registry } from 'prom-client'
import { countUnread } from '../../correlator/store/backlog'
import type { Queryable } from '../../db/connection'
import { DYING } from '../../db/parts'
import { type Status, STATUS } from '../../db/progress'
import { readSources } from '../../prices/store'
import { type Backlog, readBacklogs } from '../../webhooks/queue'
import { backingMetrics } from './backing-metrics'

type Figure = [name: string, help: string, read: (status: Status) => number | null]

const FIGURES: Figure[] = [
  ['height', 'The last block stored.', ({ height }) => height],
  ['finalized_height', 'The last finalized block stored.', ({ finalizedHeight }) => finalizedHeight],
  ['head', "The height of the node's head.", ({ head }) => head],
  ['lag_seconds', 'The age of the last block stored.', ({ lagSeconds }) => lagSeconds],
  ['at_head', '1 if the chain is at its last block or its head.', ({ isAtHead }) => Number(isAtHead)],
  ['history_blocks', 'The blocks of history that are left to read.', ({ historyBlocks }) => historyBlocks],
  ['caught_up', '1 if the chain is at its head, and its history is read.', ({ isCaughtUp }) => Number(isCaughtUp)],
  ['faults', 'Parts of blocks that could not be read.', ({ faults }) => faults],
  ['node', 'The place in rpc of the node whose head is followed, from 1.', ({ node }) => node],
  [
    'failing',
    '1 if no node works, no block is stored while the head is ahead, or a part keeps dying.',
    ({ lastError }) => Number(lastError !== null),
  ],
]

const COUNTS: Figure[] = [
  ['errors', 'Failures of the nodes or the processor of the chain.', ({ errors }) => errors],
  ['failovers', 'Moves to another node.', ({ failovers }) => failovers],
]

const OF_WEBHOOKS: [name: string, help: string, read: (backlog: Backlog) => number][] = [
  [
    'lag_seconds',
    'The age of the oldest event that is still being tried for the endpoint.',
    ({ lagSeconds }) => lagSeconds,
  ],
  ['undelivered', 'The events that are not delivered to the endpoint yet.', ({ undelivered }) => undelivered],
  ['given_up', 'The undelivered events that Waybill no longer tries to send.', ({ givenUp }) => givenUp],
]

const PARTS = `
  SELECT id, starts, error IS NOT NULL AS "isDying" FROM part_health LEFT JOIN (${DYING}) dying USING (id)
  WHERE id NOT IN (SELECT id FROM indexed_range WHERE NOT enabled)`

/**
 * The chains' figures come from the database, so every replica of the API reports the same values. `usage` has this
 * replica's own metrics.
 */
export function createMetrics(db: Queryable, usage: Registry): { contentType: string; read(): Promise<string> } {
  const registry = new Registry()
  collectDefaultMetrics({ register: registry })
  const gauge = (name: string, help: string, labelNames = ['chain']) =>
    new Gauge({ name: `waybill_${name}`, help, labelNames, registers: [registry] })

  const gauges = FIGURES.map(([name, help, read]) => ({ own: gauge(`chain_${name}`, help), read }))
  const counters = COUNTS.map(([name, help, read]) => {
    return {
      own: new Counter({ name: `waybill_chain_${name}_total`, help, labelNames: ['chain'], registers: [registry] }),
      read,
    }
  })
  const nodeLimits = gauge(
    'chain_node_limit',
    'A limit that a node has shown: calls in a batch, bytes in a reply, or calls a second by refusal (rate) or by delay.',
    ['chain', 'node', 'limit'],
  )
  const starts = new Counter({
    name: 'waybill_part_starts_total',
    help: "Starts of a chain's processor, or of the correlator.",
    labelNames: ['part'],
    registers: [registry],
  })
  const dying = gauge('part_dying', '1 if the part has started three times without working in between.', ['part'])
  const backlog = gauge('correlator_backlog', 'Observations that the correlator has yet to take in.', [])

  const priceSources = gauge(
    'price_source_failing',
    '1 if the last call to the source failed, in the last half hour.',
    ['source'],
  )
  const ofWebhooks = OF_WEBHOOKS.map(([name, help, read]) => ({
    own: gauge(`webhook_${name}`, help, ['endpoint']),
    read,
  }))
  const readBackings = backingMetrics(db, registry)

  async function read(): Promise<string> {
    const { rows: chains } = await db.query<Status>(STATUS)
    const endpoints = (await readBacklogs(db)).filter(({ enabled }) => enabled)
    const sources = await readSources(db)
    const { rows: parts } = await db.query<{ id: string; starts: number; isDying: boolean }>(PARTS)
    await readBackings()
    backlog.set(await countUnread(db))
    starts.reset()
    dying.reset()
    for (const part of parts) {
      starts.labels(part.id).inc(part.starts)
      dying.labels(part.id).set(Number(part.isDying))
    }
    for (const { own, read } of [...gauges, ...counters]) {
      own.reset()
      for (const status of chains) {
        const value = read(status)
        if (value !== null) own.labels(status.chain).inc(value)
      }
    }
    for (const { own, read } of ofWebhooks) {
      own.reset()
      for (const endpoint of endpoints) own.labels(endpoint.name).set(read(endpoint))
    }
    priceSources.reset()
    for (const { name, isFailing } of sources) priceSources.labels(name).set(Number(isFailing))
    nodeLimits.reset()
    for (const { chain, limits } of chains) {
      for (const { node, kind, value } of limits) nodeLimits.labels(chain, String(node), kind).set(value)
    }
    return Registry.merge([registry, usage]).metrics()
  }
  return { contentType: registry.contentType, read }
}
