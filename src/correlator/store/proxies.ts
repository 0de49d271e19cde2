import type { Queryable } from '../../db/connection'
import { dateOf, insertRows } from '../../db/rows'
import { distinct } from '../../support/collections'
import type { ProxyHistory, Relation } from '../proxies/relations'
import { insertChains } from './catalogue'

/** A delay may be any u32, which GraphQL's `Int` cannot hold. The largest `Int` is 400 years of blocks. */
const asInt = (delay: number | null) => delay && Math.min(delay, 2 ** 31 - 1)

/** These rows refer to transfers, so they are deleted before the transfers and inserted after them. */
export async function deleteProxies(db: Queryable, observations: string[]): Promise<void> {
  for (const table of ['proxy_relation', 'proxy_event']) {
    await db.query(`DELETE FROM ${table} WHERE event_id = ANY($1)`, [observations])
  }
}

/** `ownerOf` maps the id of each execution to the id of its transfer. */
export async function insertProxies(db: Queryable, proxies: ProxyHistory, ownerOf: Map<string, string>): Promise<void> {
  const actOf = (change: Relation['end']) => (change?.kind === 'proxyAct' ? change : undefined)
  const referencesOf = (change: Relation['start']) => ({
    event_id: change.id,
    chain_id: change.chain,
    transfer_id: ownerOf.get(actOf(change)?.parent ?? ''),
  })
  const relations = proxies.relations.map(({ id, delegator, delegate, proxyType, delay, pure, start, end }) => ({
    id,
    ...referencesOf(start),
    delegator,
    delegate,
    proxy_type: proxyType,
    delay: asInt(delay),
    pure,
    active: !end,
    preexisting: start.kind === 'delegations' && start.isFirst,
    start_block: start.block,
    started_at: dateOf(start.time),
    start_extrinsic_hash: actOf(start)?.extrinsicHash,
    end_block: end?.block,
    ended_at: dateOf(end?.time),
    end_extrinsic_hash: actOf(end)?.extrinsicHash,
  }))
  const events = proxies.events.map(({ id, source, action, delegator, delegate, proxyType, delay }) => {
    const { callHash, error, extrinsicHash } = actOf(source) ?? {}
    return {
      id,
      ...referencesOf(source),
      kind: action,
      delegator,
      delegate,
      proxy_type: proxyType,
      delay: asInt(delay),
      error,
      succeeded: action === 'EXECUTED' ? !error : null,
      call_hash: callHash,
      extrinsic_hash: extrinsicHash,
      block: source.block,
      time: dateOf(source.time),
    }
  })
  await insertChains(db, distinct([...relations, ...events].map(({ chain_id }) => chain_id)))
  await insertRows(db, 'proxy_relation', relations)
  await insertRows(db, 'proxy_event', events)
}
