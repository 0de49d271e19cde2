// A processor's own metrics: Subsquid's, which SQD Cloud reads, and the calls that each node is sent.
import http from 'node:http'
import type { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import { Counter, Registry } from 'prom-client'
import { RefusalError } from '../../support/errors'
import { freePort, listen } from '../../support/net'
import type { ChainNodes } from '../nodes/chain-nodes'
import { prometheusOf } from './private-hooks'

/** Subsquid's server listens on every interface. */
export async function assertMetricsPortFree(port: number): Promise<void> {
  await freePort(port, '0.0.0.0').catch(() => {
    throw new RefusalError(`Can't serve metrics on port ${port}. Set PROCESSOR_PROMETHEUS_PORT to a free one.`)
  })
}

/** Without a port, no metrics are served. */
export function setUpMetrics(processor: SubstrateBatchProcessor, nodes: ChainNodes, port: number | undefined): void {
  const server = prometheusOf(processor)
  if (port === undefined) {
    server.serve = () => Promise.resolve({ port: 'none' })
    return
  }
  processor.setPrometheusPort(port)
  countCalls(nodes, server.registry)
}

/** Serves the metrics of a chain that Subsquid's processor doesn't read. */
export async function serveMetrics(nodes: ChainNodes, port: number): Promise<void> {
  const registry = new Registry()
  countCalls(nodes, registry)
  const server = http.createServer((_, response) => {
    void registry.metrics().then((text) => response.setHeader('content-type', registry.contentType).end(text))
  })
  await listen(server, port, '0.0.0.0')
}

function countCalls(nodes: ChainNodes, registry: Registry): void {
  new Counter({
    name: 'waybill_node_calls_total',
    help: 'Calls sent to a node, by its place in rpc. Each call of a batch counts.',
    labelNames: ['chain', 'node'],
    registers: [registry],
    collect() {
      this.reset()
      for (const { place, calls } of nodes.pool.nodes) this.labels(nodes.chain.id, String(place)).inc(calls)
    },
  })
}
