import { Ctx, Field, Float, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { STATUS, type Status } from '../db/progress'
import type { RequestContext } from './context'
import { optional } from './filters'

@ObjectType({ description: "How one chain's index is getting on." })
export class ChainStatus {
  @Field(() => String, { description: "The chain's id." })
  chain!: string

  @Field(() => String, optional('Its name.'))
  name!: string | null

  @Field(() => Int, optional('The first block of its range.'))
  from!: number | null

  @Field(() => Int, optional('The last block of its range. Null if it follows the head.'))
  to!: number | null

  @Field(() => Int, optional('The last block stored.'))
  height!: number | null

  @Field(() => Date, optional("That block's time."))
  time!: Date | null

  @Field(() => Int, optional('The last finalized block stored.'))
  finalizedHeight!: number | null

  @Field(() => Int, optional("The height of its node's head."))
  head!: number | null

  @Field(() => Int, optional('The blocks left to the head, or to the end of its range.'))
  lagBlocks!: number | null

  @Field(() => Float, optional('The age of the last block stored.'))
  lagSeconds!: number | null

  @Field(() => Boolean, {
    description: 'Whether it is at the end of its range, or was at the head in the last 30 seconds.',
  })
  isCaughtUp!: boolean

  @Field(() => Int, { description: 'The parts of blocks that could not be read.' })
  faults!: number

  @Field(() => Int, optional('The place in `rpc` of the node in use, from 1.'))
  node!: number | null

  @Field(() => Int, { description: 'How often a node or the processor has failed.' })
  errors!: number

  @Field(() => Int, { description: 'How often it has moved on to another node.' })
  failovers!: number

  @Field(() => String, optional('The last failure, even if it has passed.'))
  lastError!: string | null

  @Field(() => Date, optional('When that was.'))
  lastErrorAt!: Date | null

  @Field(() => Boolean, { description: 'Whether that failure still holds it up.' })
  isFailing!: boolean
}

@Resolver()
export class ChainStatusResolver {
  @Query(() => [ChainStatus], { description: 'Each chain that is being indexed.' })
  async chainStatus(@Ctx() { openreader }: RequestContext): Promise<ChainStatus[]> {
    return (await openreader.rows<Status>(STATUS)).map(({ lastError, trouble, troubleAt, ...status }) => {
      return { ...status, lastError: trouble, lastErrorAt: troubleAt, isFailing: lastError !== null }
    })
  }

  @Query(() => Boolean, { description: "Whether the data is the sample network's, and so made up." })
  isSimulated(@Ctx() { settings }: RequestContext): boolean {
    return settings.isSample ?? false
  }
}
