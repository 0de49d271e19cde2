// Holds every use of a private member of Subsquid's processor. Each comment says why no public method is enough.
import { RuntimeTracker } from '@subsquid/substrate-data/lib/runtime-tracker'
import type { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
import type { Runtime } from '@subsquid/substrate-runtime'
import { type DataSource, type HotDataSource, Runner } from '@subsquid/util-internal-processor-tools'
import { Registry } from 'prom-client'
import { field, isRecord } from '../../support/values'
import type { ChainDatabase } from '../store/database'
import type { SourcedBlock } from '../substrate/history/history'

interface PrivateMethods {
  getChainRpcClient: () => object
  getArchiveDataSource: () => DataSource<SourcedBlock, unknown>
  getRpcDataSource: () => HotDataSource<SourcedBlock, unknown>
  run: (this: object) => Promise<void>
  fetchRuntime: (this: Tracker, block: { height: number; hash: string }) => Promise<unknown>
}

interface Tracker {
  rpc: { getRuntimeVersion(hash: string): Promise<unknown> }
  prev: { set(height: number, runtime: Runtime): void }
}

interface PrometheusServer {
  registry: Registry
  serve: () => Promise<object>
}

function movedError(member: string): Error {
  return new Error(`Subsquid's processor has no ${member}. Install the version that Waybill's package.json names.`)
}

function withMethod<Name extends keyof PrivateMethods>(processor: unknown, name: Name): Pick<PrivateMethods, Name> {
  if (typeof field(processor, name) !== 'function') throw movedError(name)
  return processor as Pick<PrivateMethods, Name>
}

/** `setRpcEndpoint` takes one URL and no client, and Subsquid's own client learns no limits. */
export function replaceRpcClient(processor: SubstrateBatchProcessor, client: object): void {
  withMethod(processor, 'getChainRpcClient').getChainRpcClient = () => client
}

/** `setGateway` takes only the URL of an SQD gateway, and no other source of finalized blocks. */
export function replaceHistorySource(
  processor: SubstrateBatchProcessor,
  source: DataSource<SourcedBlock, unknown>,
): void {
  withMethod(processor, 'getArchiveDataSource').getArchiveDataSource = () => source
}

/**
 * Subsquid stops following once it learns that `to` is finalized, even if it has stored only an earlier block, or a
 * fork's block. `run` can't be called twice, so this function makes Subsquid continue from what is stored. Call it
 * after `replaceRpcClient`.
 */
export function followToTheEnd(processor: SubstrateBatchProcessor, database: ChainDatabase, to: number): void {
  const source = withMethod(processor, 'getRpcDataSource').getRpcDataSource()
  const follow = source.processHotBlocks.bind(source)
  source.processHotBlocks = async (requests, state, store) => {
    await follow(requests, state, store)
    while ((database.finalHeight ?? -1) < to) await follow(requests, await database.connect(), store)
  }
}

/**
 * The processor's `run` ends the process as soon as its runner settles. On an error, Waybill must first record the cause.
 * On success, history may still be unread, and Subsquid's own switch against the exit misses one of the runner's paths.
 * So the runner is made never to settle, and its error is handed over.
 */
export function failureOfRunner(): Promise<never> {
  const runners = withMethod(Runner.prototype, 'run')
  const { run } = runners
  return new Promise((_, reject) => {
    runners.run = function () {
      run.call(this).catch(reject)
      return new Promise(() => undefined)
    }
  })
}

const VERSION_FIELDS = ['specName', 'specVersion', 'implName', 'implVersion'] as const

/** Subsquid's source of new blocks takes no runtime from outside, so it would fetch and decode the same metadata again. */
export function shareRuntime(lastRuntime: () => Runtime | undefined): void {
  const trackers = withMethod(RuntimeTracker.prototype, 'fetchRuntime')
  const { fetchRuntime } = trackers
  trackers.fetchRuntime = async function (block) {
    const runtime = lastRuntime()
    const version = runtime && (await this.rpc.getRuntimeVersion(block.hash))
    const isSame = runtime && VERSION_FIELDS.every((name) => runtime[name] === field(version, name))
    if (!isSame) return fetchRuntime.call(this, block)
    this.prev.set(block.height, runtime)
    return { height: block.height, value: runtime }
  }
}

/** `setPrometheusPort` can neither close the port nor add metrics to it. */
export function prometheusOf(processor: SubstrateBatchProcessor): PrometheusServer {
  const server: unknown = field(processor, 'prometheus')
  if (!isRecord(server) || !(server.registry instanceof Registry)) throw movedError('prometheus')
  return server as unknown as PrometheusServer
}
