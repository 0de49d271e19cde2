import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, FieldResolver, Info, ObjectType, Query, Resolver, Root } from 'type-graphql'
import { normalizeChainId } from '../../config'
import { observationId } from '../../observations'
import { ownerOf } from '../../xcm/accounts'
import { looksLikeSs58, readAddress } from '../../xcm/address'
import { accountOf } from '../common/address'
import type { RequestContext } from '../common/context'
import { Asset, Chain, inIdOrder, loadEntities, Transfer, TRANSFERS } from '../common/entities'
import { BY_HASH, BY_ID, hashIn, tidied } from '../common/references'

const MOST = 50

const IN_BLOCKS = `
  SELECT DISTINCT found.id FROM unnest($1::text[], $2::text[], $3::text[]) bounds (prefix, low, high), LATERAL (
    SELECT id FROM transfer WHERE id >= low AND id < high AND starts_with(id, prefix)
    UNION SELECT transfer_id FROM hop WHERE send_id >= low AND send_id < high AND starts_with(send_id, prefix)
    UNION SELECT transfer_id FROM hop WHERE execution_id >= low AND execution_id < high AND starts_with(execution_id, prefix)
  ) found`

const IS_KNOWN = `
  SELECT WHERE EXISTS (SELECT FROM account_entry WHERE account = $1)
    OR EXISTS (SELECT FROM proxy_relation WHERE delegator = $2 OR delegate = $2)`

const CHAINS = "SELECT id FROM chain WHERE id = $1 OR split_part(id, ':', 2) = $1 OR strpos(lower(name), $1) > 0"

const ASSETS = `
  SELECT id FROM asset WHERE id = $1 OR lower(symbol) = $1 OR lower(name) = $1
  UNION SELECT asset_id FROM local_asset WHERE xc20_address = $1`

const AS_CHAINS = inIdOrder('Chain')
const AS_ASSETS = inIdOrder('Asset')

@ObjectType({ description: `All that a text names: up to ${MOST} of each kind.` })
export class SearchResult {
  text!: string

  @Field(() => String, {
    nullable: true,
    description: 'The account, in hex. 32 bytes of hex count only if it has a history.',
  })
  account!: string | null
}

async function idsOf({ openreader }: RequestContext, sql: string, ...values: unknown[]): Promise<string[]> {
  const rows = await openreader.rows<{ id: string }>(`${sql.replaceAll('$ids', () => '$1')} LIMIT ${MOST}`, values)
  return rows.map(({ id }) => id)
}

/** A height, perhaps after a chain's id: `123`, `#123` or `polkadot:0/123`. */
const BLOCK_REFERENCE = /^(?:(\w+:\d+)[\s#/@-]+)?#?(\d{1,9})$/

/** A hash, a height on any chain, or a chain and a height. */
function blocksNamedBy(
  text: string,
  { openreader }: RequestContext,
): Promise<{ chain: string; height: number }[]> | [] {
  const hash = hashIn(text)
  if (hash) {
    return openreader.rows("SELECT chain, height FROM block WHERE id IN (SELECT id || '-' || $1 FROM indexed_range)", [
      hash,
    ])
  }
  const [, chain, height] = BLOCK_REFERENCE.exec(text.replaceAll(',', '')) ?? []
  const sql = 'SELECT id AS chain, $2::int AS height FROM indexed_range WHERE $1::text IS NULL OR id = $1'
  return height ? openreader.rows(sql, [chain && normalizeChainId(chain), height]) : []
}

@Resolver(() => SearchResult)
export class SearchResolver {
  @Query(() => SearchResult, {
    description: 'Finds what any hash, transfer id, account, block, chain or symbol names.',
  })
  async search(@Arg('text', () => String) given: string, @Ctx() context: RequestContext): Promise<SearchResult> {
    const text = tidied(given, 'text')
    // A mistyped address is told as such, not taken for something that nobody has heard of.
    const read = looksLikeSs58(given) ? { account: accountOf(given) } : readAddress(given)
    const account = 'account' in read ? read.account : null
    const isHash =
      account && hashIn(text) && (await context.openreader.rows(IS_KNOWN, [ownerOf(account), account])).length === 0
    return { text, account: isHash ? null : account }
  }

  @FieldResolver(() => [Transfer], {
    description: 'Those that `track` finds, or a trap of that hash, or those in a block.',
  })
  async transfers(@Root() { text }: SearchResult, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    const hash = hashIn(text)
    const named = await idsOf(
      context,
      hash ? `${BY_HASH} UNION SELECT transfer_id FROM trap WHERE hash = $1` : BY_ID,
      hash ?? text,
    )
    const blocks = await blocksNamedBy(text, context)
    const bounds = [0, 1].map((after) => blocks.map(({ chain, height }) => observationId(chain, height + after, 0)))
    const inBlocks = await idsOf(
      context,
      IN_BLOCKS,
      blocks.map(({ chain }) => `${chain}-`),
      ...bounds,
    )
    return loadEntities(TRANSFERS, [...named, ...inBlocks].slice(0, MOST), context, info)
  }

  @FieldResolver(() => [Chain], { description: 'By id, parachain id, or a part of the name.' })
  async chains(@Root() { text }: SearchResult, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return loadEntities(AS_CHAINS, text ? await idsOf(context, CHAINS, text) : [], context, info)
  }

  @FieldResolver(() => [Asset], { description: 'By id, symbol, name or XC-20 address.' })
  async assets(@Root() { text }: SearchResult, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return loadEntities(AS_ASSETS, await idsOf(context, ASSETS, text), context, info)
  }
}
