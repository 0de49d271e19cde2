import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Info, Query, Resolver } from 'type-graphql'
import type { RequestContext } from '../common/context'
import { loadEntities, Transfer, transfersAmong } from '../common/entities'
import { BY_HASH, BY_ID, hashIn, readReference } from '../common/references'

const NAMED_BY_HASH = transfersAmong(BY_HASH)
const NAMED_BY_ID = transfersAmong(BY_ID)

export const REFERENCE = {
  description:
    "An extrinsic hash, an EVM transaction hash, a message hash, a topic, a `Sent` event's id or a transfer id.",
}

export function track(reference: string, context: RequestContext, info: GraphQLResolveInfo): Promise<Transfer[]> {
  const key = readReference(reference)
  return loadEntities(hashIn(key) ? NAMED_BY_HASH : NAMED_BY_ID, key, context, info, true)
}

@Resolver()
export class TrackResolver {
  @Query(() => [Transfer], {
    description: 'Every transfer that a reference names, newest first. Empty if none is known.',
  })
  track(
    @Arg('reference', () => String, REFERENCE) reference: string,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Transfer[]> {
    return track(reference, context, info)
  }
}
