import type { GraphQLResolveInfo } from 'graphql'
import { Arg, Ctx, Info, Query, Resolver } from 'type-graphql'
import { readReference } from '../../input/references'
import type { RequestContext } from '../common/context'
import { loadEntities, Transfer, TRANSFERS, transfersAmong } from '../common/entities'
import { BY_HASH, BY_ID, transfersOfExtrinsic } from '../common/references'

const NAMED_BY_HASH = transfersAmong(BY_HASH)
const NAMED_BY_ID = transfersAmong(BY_ID)

export const REFERENCE = {
  description:
    "An extrinsic's hash or id, an EVM transaction hash, a message hash, a topic, a `Sent` event's id or a transfer id; or a link to one. The extrinsic that claimed a transfer's trap names it too.",
}

export async function track(given: string, context: RequestContext, info: GraphQLResolveInfo): Promise<Transfer[]> {
  const reference = readReference(given, 'reference')
  if (!('key' in reference)) {
    return loadEntities(TRANSFERS, await transfersOfExtrinsic(reference, context), context, info)
  }
  return loadEntities(reference.kind === 'hash' ? NAMED_BY_HASH : NAMED_BY_ID, reference.key, context, info, true)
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
