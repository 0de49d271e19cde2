// Decodes remote calls with the metadata that their chain had when it ran them.
import { Runtime } from '@subsquid/substrate-runtime'
import { LRUCache } from 'lru-cache'
import type { Queryable } from '../../db/connection'
import { MAX_CALL_DEPTH, readCall } from '../../scale/calls'
import { decodeCall } from '../../scale/decode'
import { accountBytesOf, hasPallet } from '../../scale/metadata'
import { isRecord } from '../../support/values'
import { kindOf } from '../../xcm/value'
import type { CallResult } from '../remote-calls/effects'
import { type Decoding, remoteCallOf } from '../remote-calls/remote-calls'
import type { Transact } from '../remote-calls/transacts'
import type { Transfer } from '../transfers/transfer'
import { faultIdOf } from './backlog'

/** The cache is small, because each runtime takes some tens of megabytes. */
const runtimes = new LRUCache<string, Runtime>({ max: 6 })

/** Resolves to the connection once it is free. */
type Connection = () => Promise<Queryable>

async function runtimeOf(connection: Connection, { execution }: Transact): Promise<Runtime | undefined> {
  if (execution?.specVersion == null) return undefined
  const id = `${execution.chain}-${execution.specVersion}`
  let runtime = runtimes.get(id)
  if (!runtime) {
    const sql = 'SELECT spec_name AS name, metadata FROM runtime WHERE id = $1'
    const db = await connection()
    const [stored] = (await db.query<{ name: string; metadata: Buffer }>(sql, [id])).rows
    const version = { specVersion: execution.specVersion, implName: '', implVersion: 0 }
    runtime = stored && new Runtime({ ...version, specName: stored.name }, stored.metadata)
    runtimes.set(id, runtime)
  }
  return runtime
}

/** A call's name begins with a lower-case letter, and the name of any other variant with a capital. */
const CALL_NAME = /^[a-z]/

/** Returns how many levels of calls are nested in a decoded call. */
function depthOf(decoded: unknown): number {
  let deepest = 0
  const unread: [unknown, number][] = [[decoded, 0]]
  for (const [value, depth] of unread) {
    const own = depth + Number(readCall(value) !== undefined && CALL_NAME.test(kindOf(readCall(value)?.args) ?? ''))
    deepest = Math.max(deepest, own)
    if (isRecord(value) || Array.isArray(value)) for (const part of Object.values(value)) unread.push([part, own])
  }
  return deepest
}

function decodingOf(runtime: Runtime, { instruction }: Transact): Decoding {
  const decoded = decodeCall(runtime, instruction.call)
  const read = depthOf(decoded) > MAX_CALL_DEPTH ? undefined : readCall(decoded)
  const [pallet = '', method = ''] = read?.name.split('.') ?? []
  const { __kind, ...args } = isRecord(read?.args) ? read.args : {}
  return {
    call: read && { pallet, method, args },
    accountBytes: accountBytesOf(runtime),
    hashesDescriptions: !hasPallet(runtime, 'XcAssetConfig'),
  }
}

export async function remoteCallRowsOf(connection: Connection, { id, transacts }: Transfer) {
  const calls: object[] = []
  const results: CallResult[] = []
  const faults: object[] = []
  for (const [index, transact] of transacts.entries()) {
    const runtime = await runtimeOf(connection, transact)
    const decoding = runtime && decodingOf(runtime, transact)
    const { hopIndex, chain, originKind, origin, account, bytes, call, result, events } = remoteCallOf(
      transact,
      decoding,
    )
    calls.push({
      id: `${id}-${index}`,
      transfer_id: id,
      hop_index: hopIndex,
      chain_id: chain,
      origin_kind: originKind,
      origin,
      account,
      bytes,
      ...call,
      result,
      events,
    })
    const { execution } = transact
    if (execution && execution.outcome !== 'parked') results.push(result)
    if (!execution || !decoding || call) continue
    const message = `a remote call doesn't fit the runtime's types, or is nested over ${MAX_CALL_DEPTH} deep`
    faults.push({ id: faultIdOf(execution.id), chain: execution.chain, block: execution.block, message })
  }
  return { calls, results, faults }
}
