import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Field, FieldResolver, Info, ObjectType, Query, Resolver, Root } from 'type-graphql'
import { LABELS_MATCHING } from '../../db/labels'
import { accountIn } from '../../input/accounts'
import { assetIdIn } from '../../input/catalogue'
import { chainsCalled, squashed } from '../../input/chains'
import { subjectOf } from '../../input/links'
import { hashIn, problemWith, type Reference, referenceIn } from '../../input/references'
import { ownerOf } from '../../xcm/accounts'
import type { RequestContext } from '../common/context'
import { Asset, Chain, inIdOrder, loadEntities, Transfer, TRANSFERS } from '../common/entities'
import { type Block, blocksAt, BY_HASH, BY_ID, transfersIn, transfersOfExtrinsic } from '../common/references'

const MOST = 50

const IS_KNOWN = `
  SELECT WHERE EXISTS (SELECT FROM account_entry WHERE account = $1)
    OR EXISTS (SELECT FROM proxy_relation WHERE delegator = $2 OR delegate = $2)
    OR bi.label(NULL, $2) IS NOT NULL`

const BLOCKS_BY_HASH = "SELECT chain, height FROM block WHERE id IN (SELECT id || '-' || $1 FROM indexed_range)"

const ASSETS = `
  SELECT id FROM asset WHERE id IN ($1::text, 'ethereum:1/account:' || $1) OR lower(symbol) = $1 OR lower(name) = $1
  UNION SELECT asset_id FROM local_asset WHERE xc20_address = $1`

const AS_CHAINS = inIdOrder('Chain')
const AS_ASSETS = inIdOrder('Asset')

@ObjectType({ description: 'An account that has a label.' })
export class LabelledAccount {
  @Field(() => String, { description: 'The account, in hex.' })
  account!: string

  @Field(() => String, { nullable: true, description: 'The only chain on which the label applies, if there is one.' })
  chain!: string | null

  @Field(() => String, { description: 'The label. Show it as plain text, beside the address.' })
  label!: string
}

@ObjectType({ description: `All that a text names: up to ${MOST} of each kind.` })
export class SearchResult {
  /** The text as the user gave it, because a symbol may contain brackets or a full stop. */
  text!: string

  @Field(() => String, { description: 'What was searched for: the text without its quotes, or the subject of a link.' })
  subject!: string

  @Field(() => String, {
    nullable: true,
    description:
      'The account, in hex. A 32-byte hex value counts as an account only if that account has a history or a label.',
  })
  account!: string | null

  @Field(() => String, {
    nullable: true,
    description: 'Set if the text looks like a hash or an address that is incomplete. Indexing will not make it match.',
  })
  problem!: string | null
}

async function idsOf({ openreader }: RequestContext, sql: string, value: string): Promise<string[]> {
  const rows = await openreader.rows<{ id: string }>(`${sql.replaceAll('$ids', () => '$1')} LIMIT ${MOST}`, [value])
  return rows.map(({ id }) => id)
}

async function transfersAt(reference: Reference, context: RequestContext): Promise<string[]> {
  switch (reference.kind) {
    case 'id':
      return idsOf(context, BY_ID, reference.key)
    case 'block':
      return transfersIn(await blocksAt(reference, context), context)
    case 'extrinsic':
      return transfersOfExtrinsic(reference, context)
    case 'hash': {
      const named = await idsOf(context, `${BY_HASH} UNION SELECT transfer_id FROM trap WHERE hash = $1`, reference.key)
      const blocks = await context.openreader.rows<Block>(BLOCKS_BY_HASH, [reference.key])
      return [...named, ...(await transfersIn(blocks, context))]
    }
  }
}

@Resolver(() => SearchResult)
export class SearchResolver {
  @Query(() => SearchResult, {
    description:
      'Finds what any hash, transfer id, extrinsic, account, block, chain, symbol or label names, or a link to one.',
  })
  async search(@Arg('text', () => String) text: string, @Ctx() context: RequestContext): Promise<SearchResult> {
    const subject = subjectOf(text, 'text')
    const account = accountIn(subject, 'address') ?? null
    const isHash =
      account && hashIn(subject) && (await context.openreader.rows(IS_KNOWN, [ownerOf(account), account])).length === 0
    return { text, subject, account: isHash ? null : account, problem: account ? null : problemWith(subject) }
  }

  @FieldResolver(() => [LabelledAccount], { description: 'The accounts whose labels match.' })
  async labelled(@Root() { subject }: SearchResult, @Ctx() { openreader }: RequestContext): Promise<LabelledAccount[]> {
    return subject.length < 2 ? [] : openreader.rows(`${LABELS_MATCHING} LIMIT ${MOST}`, [subject])
  }

  @FieldResolver(() => [Transfer], {
    description: 'The transfers that `track` finds, that left a trap with that hash, or that are in that block.',
  })
  async transfers(@Root() { subject }: SearchResult, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    const ids = await transfersAt(referenceIn(subject), context)
    return loadEntities(TRANSFERS, ids.slice(0, MOST), context, info)
  }

  @FieldResolver(() => [Chain], {
    description: 'The chains that match by id, by parachain id, or by a part of their name.',
  })
  async chains(@Root() { subject }: SearchResult, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    const part = squashed(subject)
    const { chains } = await context.catalogue.chainScope()
    // A search shows every network's chain of that name.
    const called = chainsCalled(subject, { chains, networks: [] })
    const found = chains.filter(({ id, name }) => called.includes(id) || (part && squashed(name ?? '').includes(part)))
    return loadEntities(AS_CHAINS, found.map(({ id }) => id).slice(0, MOST), context, info)
  }

  @FieldResolver(() => [Asset], {
    description: 'The assets that match by id, symbol, name, or ERC-20 or XC-20 address.',
  })
  async assets(
    @Root() { text, subject }: SearchResult,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ) {
    const exact = await idsOf(context, ASSETS, text.trim().toLowerCase())
    const ids = exact.length > 0 ? exact : await idsOf(context, ASSETS, assetIdIn(subject) ?? subject.toLowerCase())
    return loadEntities(AS_ASSETS, ids, context, info)
  }
}
