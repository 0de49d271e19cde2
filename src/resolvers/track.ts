import { UserInputError } from '@subsquid/apollo-server-core'
import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Info, Query, Resolver } from 'type-graphql'
import { loadTransfers, type RequestContext, Transfer } from './transfers'

const BY_HASH = `
  SELECT id FROM transfer WHERE extrinsic_hash = $1 OR evm_transaction_hash = $1
  UNION SELECT transfer_id FROM hop WHERE message_hash = $1 OR topic = $1 OR reported_id = $1`

/** A transfer first seen on a later chain takes its origin's id once that is indexed; the old id still finds it. */
const BY_ID = `
  SELECT id FROM transfer WHERE id = $1
  UNION SELECT transfer_id FROM hop WHERE send_id = $1 OR execution_id = $1`

@Resolver()
export class TrackResolver {
  @Query(() => [Transfer], {
    description: 'Every transfer that a reference names, newest first. Empty if none is known.',
  })
  async track(
    @Arg('reference', () => String, {
      description: 'An extrinsic hash, an EVM transaction hash, a message hash, a topic or a transfer id.',
    })
    reference: string,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Transfer[]> {
    if (reference.includes('\0')) throw new UserInputError('reference holds a NUL character. Give a hash or an id.')
    const text = reference.trim().toLowerCase()
    const hash = /^(?:0x)?([0-9a-f]{64})$/.exec(text)?.[1]
    const db = await context.openreader.getEntityManager()
    const found = await db.query<{ id: string }[]>(hash ? BY_HASH : BY_ID, [hash ? `0x${hash}` : text])
    return loadTransfers(
      found.map(({ id }) => id),
      context,
      info,
    )
  }
}
