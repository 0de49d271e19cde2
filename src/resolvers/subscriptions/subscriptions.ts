import type { GraphQLResolveInfo } from 'graphql'
import {
  Arg,
  Ctx,
  Field,
  FieldResolver,
  Info,
  Int,
  ObjectType,
  registerEnumType,
  Resolver,
  Root,
  type SubscribeResolverData,
  Subscription,
} from 'type-graphql'
import { accountKey, extrinsicKey } from '../../correlator/store/changes'
import { type PagePosition, positionsQuery } from '../../db/transfer-filter'
import { readReference } from '../../input/references'
import { UserInputError } from '../../openreader/errors'
import { ownerOf } from '../../xcm/accounts'
import { accountOf, ADDRESS } from '../common/address'
import { EVERY_TRANSFER, type RequestContext, type SubscribingContext } from '../common/context'
import { loadEntities, Transfer, TRANSFERS } from '../common/entities'
import { REFERENCE, track } from '../transfers/track'
import { Mailbox, type Notice } from './mailbox'

const MOST_RECENT = 100
const RECENT = {
  defaultValue: 20,
  description: `How many of the latest transfers the subscription begins with, up to ${MOST_RECENT}.`,
}

enum UpdateKind {
  CURRENT = 'CURRENT',
  ADDED = 'ADDED',
  CHANGED = 'CHANGED',
  REMOVED = 'REMOVED',
}

registerEnumType(UpdateKind, {
  name: 'UpdateKind',
  valuesConfig: {
    CURRENT: {
      description: 'Part of the state with which a subscription begins, or begins again after it fell behind.',
    },
    ADDED: { description: 'The transfer is new.' },
    CHANGED: { description: 'The transfer changed.' },
    REMOVED: { description: 'A fork removed the transfer, or it turned out to be part of another transfer.' },
  },
})

@ObjectType({ description: 'One change of one transfer.' })
export class TransferUpdate {
  @Field(() => String, { description: "The transfer's id." })
  id!: string

  @Field(() => UpdateKind, { description: 'What happened to the transfer.' })
  state!: Notice['state']

  @Field(() => String, {
    nullable: true,
    description: 'For a `REMOVED` transfer whose origin was indexed late, the id under which the transfer goes on.',
  })
  replacedBy?: string
}

type Subscribing<Args extends object> = SubscribeResolverData<unknown, Args, SubscribingContext>

function watchReference({ args, context: { feed } }: Subscribing<{ reference: string }>): Mailbox {
  const reference = readReference(args.reference, 'reference')
  const key = 'key' in reference ? reference.key : extrinsicKey(reference.height, reference.index)
  return new Mailbox(feed, { key: key === EVERY_TRANSFER ? '' : key, only: key, current: () => Promise.resolve([key]) })
}

function watchTransfers({ args, context }: Subscribing<{ address?: string; recent: number }>): Mailbox {
  const { address, recent } = args
  if (recent < 0 || recent > MOST_RECENT) throw new UserInputError(`recent must be from 0 to ${MOST_RECENT}.`)
  const account = address === undefined ? undefined : ownerOf(accountOf(address))
  const { text, values } = positionsQuery({ account }, recent)
  const current = async () => (await context.rows<PagePosition>(text, values)).map(({ id }) => id).reverse()
  return new Mailbox(context.feed, { key: account ? accountKey(account) : EVERY_TRANSFER, current })
}

@Resolver(() => TransferUpdate)
export class SubscriptionsResolver {
  @Subscription(() => [Transfer], {
    subscribe: watchReference,
    description: 'Pushes the answer of the query `track` at once, and again after each change.',
  })
  track(
    @Arg('reference', () => String, REFERENCE) reference: string,
    @Ctx() context: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Transfer[]> {
    return track(reference, context, info)
  }

  @Subscription(() => TransferUpdate, {
    subscribe: watchTransfers,
    description: "Pushes an account's latest transfers, and then each new or changed transfer of the account.",
  })
  accountUpdates(
    @Root() notice: Notice,
    @Arg('address', () => String, ADDRESS) _address: string,
    @Arg('recent', () => Int, RECENT) _recent: number,
  ): TransferUpdate {
    return notice
  }

  @Subscription(() => TransferUpdate, {
    subscribe: watchTransfers,
    description: 'Pushes the latest transfers, and then each new or changed transfer.',
  })
  transferUpdates(@Root() notice: Notice, @Arg('recent', () => Int, RECENT) _recent: number): TransferUpdate {
    return notice
  }

  @FieldResolver(() => Transfer, {
    nullable: true,
    description: "The transfer's current state. Null if the transfer was removed.",
  })
  async transfer(@Root() { id }: TransferUpdate, @Ctx() context: RequestContext, @Info() info: GraphQLResolveInfo) {
    return (await loadEntities(TRANSFERS, [id], context, info))[0]
  }
}
