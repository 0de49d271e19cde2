import { encode } from '@subsquid/ss58-codec'
import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import { findChain } from '../../input/catalogue'
import { toBytes } from '../../xcm/bytes'
import { accountOf, ADDRESS } from '../common/address'
import type { RequestContext } from '../common/context'

@ObjectType({ description: 'An account as one chain writes it.' })
export class ChainAddress {
  @Field(() => String, { description: "The chain's id." })
  chain!: string

  @Field(() => String, { description: "SS58 with the chain's prefix, or hex where accounts are EVM addresses." })
  address!: string
}

const CHAINS = `
  SELECT id, ss58_prefix AS prefix, account_bytes AS size FROM chain WHERE $1::text IS NULL OR id = $1 ORDER BY id`

@Resolver()
export class AddressesResolver {
  @Query(() => [ChainAddress], {
    description: "An account's address on each known chain that uses accounts of the same length.",
  })
  async addresses(
    @Arg('account', () => String, ADDRESS) account: string,
    @Arg('chain', () => String, { nullable: true, description: 'Returns only the address on this chain.' })
    chain: string | null | undefined,
    @Ctx() { openreader, catalogue }: RequestContext,
  ): Promise<ChainAddress[]> {
    const given = accountOf(account)
    const bytes = toBytes(given)
    const only = chain == null ? null : await findChain(chain, catalogue, 'chain')
    const chains = await openreader.rows<{ id: string; prefix: number | null; size: number | null }>(CHAINS, [only])
    return chains.flatMap(({ id, prefix, size }) => {
      if (size !== bytes.length) return []
      if (size === 20) return { chain: id, address: given }
      return prefix === null ? [] : { chain: id, address: encode({ prefix, bytes }) }
    })
  }
}
