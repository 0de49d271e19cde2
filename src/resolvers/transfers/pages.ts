// Pages of transfers, newest first.
import { ArgsType, Field, Int } from 'type-graphql'
import { type PagePosition, positionsQuery } from '../../db/transfer-filter'
import type { Filter } from '../../input/filter'
import { UserInputError } from '../../openreader/errors'
import type { RequestContext } from '../common/context'

const DEFAULT_PAGE = 50
const LARGEST_PAGE = 1000

export const NEXT_CURSOR = {
  nullable: true,
  description: 'Pass this cursor as `after` to get the next page. Null on the last page.',
}

export const PREVIOUS_CURSOR = {
  nullable: true,
  description:
    'Pass this cursor as `after` to get the previous page. Null if this page or the previous one is the first.',
}

@ArgsType()
export class PageArgs {
  @Field(() => Int, { nullable: true, description: `Up to ${LARGEST_PAGE}; by default ${DEFAULT_PAGE}.` })
  first?: number | null

  @Field(() => String, { nullable: true, description: 'The `nextCursor` of the previous page.' })
  after?: string | null
}

export interface Page {
  positions: PagePosition[]
  nextCursor: string | null
  /** Runs a query of its own, so it is called only if a client asks for the cursor. */
  readPreviousCursor: () => Promise<string | null>
}

export function pageSizeOf(first: PageArgs['first'], context: RequestContext): number {
  const size = first ?? Math.min(DEFAULT_PAGE, context.maxRows)
  if (size < 1 || size > LARGEST_PAGE) throw new UserInputError(`first must be from 1 to ${LARGEST_PAGE}.`)
  if (size > context.maxRows) throw context.tooManyRows('Ask for a smaller page.')
  return size
}

export async function readPage(filter: Filter, { first, after }: PageArgs, context: RequestContext): Promise<Page> {
  const size = pageSizeOf(first, context)
  const { text, values } = positionsQuery(filter, size + 1, after == null ? undefined : readCursor(after))
  const found = await context.openreader.rows<PagePosition>(text, values)
  const last = found.length > size ? found[size - 1] : undefined
  async function readPreviousCursor() {
    if (after == null) return null
    const newer = positionsQuery(filter, size, readCursor(after), 'newer')
    const start = (await context.openreader.rows<PagePosition>(newer.text, newer.values))[size - 1]
    return start ? cursorAt(start) : null
  }
  return { positions: found.slice(0, size), nextCursor: last ? cursorAt(last) : null, readPreviousCursor }
}

/** A cursor names a position in the order, and not a count of rows. So new transfers don't shift the later pages. */
function cursorAt({ seenAt, id }: PagePosition): string {
  return Buffer.from(`${seenAt.getTime()} ${id}`).toString('base64url')
}

const TIME_AND_ID = /^(\d{1,14}) ([\w:-]+)$/

function readCursor(cursor: string): PagePosition {
  const [, time, id] = TIME_AND_ID.exec(Buffer.from(cursor, 'base64url').toString()) ?? []
  if (!id) throw new UserInputError('after is not a cursor. Pass the nextCursor of the page before, unchanged.')
  return { seenAt: new Date(Number(time)), id }
}
