// A processor's own metrics: Subsquid's, which SQD Cloud reads, and the calls that each node is sent.
import type { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { Counter } from 'prom-client'
import { RefusalError } from '../../support/errors'
import { freePort } from '../../support/net'
import type { Nodes } from '../substrate/nodes/nodes'
import { prometheusOf } from './private-hooks'

/** Subsquid's server listens on every interface. */
export async function assertMetricsPortFree(port: number): Promise<void> {
  await freePort(port, '0.0.0.0').catch(() => {
    throw new RefusalError(`Can't serve metrics on port ${port}. Set PROCESSOR_PROMETHEUS_PORT to a free one.`)
  })
}

/** With no port, none are served. */
export function setUpMetrics(processor: SubstrateBatchProcessor, nodes: Nodes, port: number | undefined): void {
  const server = prometheusOf(processor)
  if (port === undefined) {
    server.serve = () => Promise.resolve({ port: 'none' })
    return
  }
  processor.setPrometheusPort(port)
  new Counter({
    name: 'waybill_node_calls_total',
    help: 'Calls sent to a node, by its place in rpc. Each call of a batch counts.',
    labelNames: ['chain', 'node'],
    registers: [server.registry],
    collect() {
      this.reset()
      for (const { place, calls } of nodes.pool.nodes) this.labels(nodes.chain.id, String(place)).inc(calls)
    },
  })
}
