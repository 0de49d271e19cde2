import { Ctx, Field, Float, Int, ObjectType, Query, registerEnumType, Resolver } from 'type-graphql'
import { type Status, STATUS } from '../../db/progress'
import { describeLimit, type Limit } from '../../rpc/budget/limits'
import type { RequestContext } from '../common/context'
import { optional } from '../common/filters'

const NodeLimitKind = { BATCH: 'batch', REPLY: 'reply', RATE: 'rate', DELAY: 'delay', RANGE: 'range' } as const
registerEnumType(NodeLimitKind, {
  name: 'NodeLimitKind',
  description: 'A way in which a node limits its clients.',
  valuesConfig: {
    BATCH: { description: 'The calls in a batch. A value of 1 means that the node accepts no batches.' },
    REPLY: { description: 'The bytes in a reply. The value is the size of the largest reply that the node sent.' },
    RATE: { description: 'The calls per second above which the node refuses calls.' },
    DELAY: { description: 'The calls per second above which the node delays calls.' },
    RANGE: { description: 'The blocks in one `eth_getLogs`.' },
  },
})

@ObjectType({ description: "A limit that one of a chain's nodes has shown. Waybill keeps within it." })
export class NodeLimit {
  @Field(() => Int, { description: "The node's position in `rpc`, counted from 1." })
  node!: number

  @Field(() => NodeLimitKind, { description: 'What the node limits.' })
  kind!: Limit['kind']

  @Field(() => Float, { description: 'The limit, as far as it is known.' })
  value!: number

  @Field(() => String, { description: 'The limit, described in a sentence.' })
  description!: string
}

@ObjectType({ description: "The progress and health of one chain's index." })
export class ChainStatus {
  @Field(() => String, { description: "The chain's id." })
  chain!: string

  @Field(() => String, optional('The name.'))
  name!: string | null

  @Field(() => Int, optional('The first block of its range.'))
  from!: number | null

  @Field(() => Int, optional('The last block to index. Null if Waybill follows the head.'))
  to!: number | null

  @Field(() => Int, optional('The last block stored.'))
  height!: number | null

  @Field(() => Date, optional("That block's time."))
  time!: Date | null

  @Field(() => Int, optional('The last finalized block stored.'))
  finalizedHeight!: number | null

  @Field(() => Int, optional("The height of its node's head."))
  head!: number | null

  @Field(
    () => Int,
    optional(
      'The blocks left to the head, or to the end of the range. Null, and not 0, while no node confirms the head.',
    ),
  )
  lagBlocks!: number | null

  @Field(
    () => Float,
    optional('How long those blocks will take, at the speed of the last minute. Null while the chain is failing.'),
  )
  catchUpSeconds!: number | null

  @Field(() => Float, optional('The age of the last block stored.'))
  lagSeconds!: number | null

  @Field(() => Boolean, {
    description: 'Whether the chain has reached the end of its range, or was at its head in the last 30 seconds.',
  })
  isAtHead!: boolean

  @Field(() => Boolean, { description: 'Whether the chain is at its head, and has no history left to read.' })
  isCaughtUp!: boolean

  @Field(() => Int, optional('The first block stored. It falls to `from` as history is read.'))
  firstBlock!: number | null

  @Field(() => Date, optional("That block's time: how far back the index reaches."))
  firstTime!: Date | null

  @Field(() => Int, { description: 'The blocks of history that are left to read.' })
  historyBlocks!: number

  @Field(
    () => Float,
    optional(
      'How long they will take, at the speed of the last minute. Null until that is known, and while the chain is failing.',
    ),
  )
  historySeconds!: number | null

  @Field(() => Boolean, { description: 'Whether `/ready` ignores this chain.' })
  isOptional!: boolean

  @Field(() => Int, { description: 'The number of parts of blocks that could not be read.' })
  faults!: number

  @Field(() => Int, optional('The position in `rpc` of the node whose head Waybill follows, counted from 1.'))
  node!: number | null

  @Field(() => Int, { description: 'How often a node or the processor has failed.' })
  errors!: number

  @Field(() => Int, { description: 'How often the processor has switched to another node.' })
  failovers!: number

  @Field(() => String, optional('The error that stops the chain, or else its last error.'))
  lastError!: string | null

  @Field(() => Date, optional('When the last failure was.'))
  lastErrorAt!: Date | null

  @Field(() => Boolean, {
    description:
      'Whether indexing is stuck. That is so if no node works, the head stands still, no blocks are stored while the head is ahead, or the processor or the correlator keeps dying.',
  })
  isFailing!: boolean

  @Field(() => [NodeLimit], {
    description: "The limits that the chain's nodes have shown since its processor started.",
  })
  limits!: NodeLimit[]
}

@Resolver()
export class ChainStatusResolver {
  @Query(() => [ChainStatus], { description: 'Each chain that is being indexed.' })
  async chainStatus(@Ctx() { openreader }: RequestContext): Promise<ChainStatus[]> {
    return (await openreader.rows<Status>(STATUS)).map(({ lastError, trouble, troubleAt, ...status }) => {
      const limits = status.limits.map((limit) => ({
        ...limit,
        description: `Node ${limit.node} ${describeLimit(limit)}.`,
      }))
      return {
        ...status,
        limits,
        lastError: lastError ?? trouble,
        lastErrorAt: troubleAt,
        isFailing: lastError !== null,
      }
    })
  }

  @Query(() => Boolean, { description: 'Whether the data comes from the sample network, and so is not real.' })
  isSimulated(@Ctx() { isSample }: RequestContext): boolean {
    return isSample
  }
}
