// Serves the rows of `waybill export transfers` page by page, for the explorer's download.
import { stringify } from 'csv-stringify/sync'
import { Arg, Args, Ctx, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
import { csvOptionsOf, finishRows, queryOf, type Row } from '../../export/rows'
import { TABLES } from '../../export/tables'
import { readFilter } from '../../input/filter'
import type { RequestContext } from '../common/context'
import { TransferFilter } from '../common/filters'
import { NEXT_CURSOR, PageArgs, readPage } from './pages'

@ObjectType({ description: 'One page of transfers, as CSV.' })
export class CsvPage {
  @Field(() => String, { description: 'The rows. Only the first page has the header, so join the pages in order.' })
  csv!: string

  @Field(() => Int, { description: 'The number of transfers on this page. A transfer has a row for each asset.' })
  count!: number

  @Field(() => String, NEXT_CURSOR)
  nextCursor!: string | null
}

@Resolver()
export class CsvResolver {
  @Query(() => CsvPage, { description: 'The rows that `waybill export` writes for this filter, newest first.' })
  async transfersCsv(
    @Arg('filter', () => TransferFilter, { nullable: true }) given: TransferFilter | null | undefined,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() context: RequestContext,
  ): Promise<CsvPage> {
    const filter = await readFilter(given ?? {}, context.catalogue)
    const { positions, nextCursor } = await readPage(filter, page, context)
    const ids = positions.map(({ id }) => id)
    const { sql, values } = queryOf(TABLES.transfers, filter, ids)
    const rows = finishRows(TABLES.transfers, await context.openreader.rows<Row>(sql, values))
    const csv = stringify(rows, { ...csvOptionsOf(TABLES.transfers), header: page.after == null })
    return { csv, count: ids.length, nextCursor }
  }
}
