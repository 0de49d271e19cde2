import { ROW } from '../api/fragments'
import { graphql } from '../api/graphql'
import { useQuery } from '../api/use-query'
import { inWords } from '../format'
import { useNetwork } from '../network'
import { useParameters } from '../parameters'
import { Card, Choice, Empty, Loaded, Page } from '../parts/frame'
import { Pager, TransferList } from '../parts/transfer-list'
import { useProvenance } from '../parts/values'

const PAGE = graphql(
  `
    query Transfers($filter: TransferFilter, $after: String) {
      transferPage(filter: $filter, first: 25, after: $after) {
        items {
          ...Row
        }
        nextCursor
      }
    }
  `,
  [ROW],
)
const UPDATES = graphql(`
  subscription Updates {
    transferUpdates(recent: 1) {
      id
    }
  }
`)

// A registry lists far more assets than ever cross a chain.
const MOVED = graphql(`
  query Moved {
    transferStats {
      volumes {
        asset
        symbol
      }
    }
  }
`)

const STATUSES = ['PENDING', 'DELIVERED', 'FAILED', 'STALLED', 'UNTRACKED'] as const
const DAY_MS = 86_400_000

/** The start of a day that the URL names, or of one after it. What is no day goes on as it is, for the API to refuse. */
function startOf(day: string, later = 0): string | null {
  const time = Date.parse(day) + later * DAY_MS
  return Number.isNaN(time) ? day || null : new Date(time).toISOString()
}

export function TransfersPage() {
  const { get, set } = useParameters()
  const { chains, nameOf } = useNetwork()
  const provenanceOf = useProvenance()
  const status = STATUSES.find((each) => each === get('status').toUpperCase())
  const filter = {
    chain: get('chain') || null,
    asset: get('asset') || null,
    status,
    from: startOf(get('from')),
    to: startOf(get('to'), 1),
  }
  const answer = useQuery(PAGE, { filter, after: get('after') || null }, { on: [UPDATES] })
  const assets = useQuery(MOVED, {}, { everyMs: 60_000 }).data?.transferStats[0]?.volumes ?? []

  const choice = (label: string, name: string, options: [string, string][], value = get(name)) => (
    <Choice label={label} value={value} options={[['', 'Any'], ...options]} onChoose={set(name)} />
  )
  const day = (label: string, name: string) => (
    <label class="choice">
      <span>{label}</span>
      <input type="date" value={get(name)} onChange={({ currentTarget }) => set(name)(currentTarget.value)} />
    </label>
  )
  return (
    <Page title="Transfers">
      <div class="filters" role="group" aria-label="Filters">
        {choice(
          'Chain',
          'chain',
          chains.map(({ id }) => [id, nameOf(id)]),
        )}
        {choice(
          'Asset',
          'asset',
          assets.map(({ asset, symbol }) => [asset, `${symbol ?? 'Unnamed'}, ${provenanceOf(asset)}`]),
        )}
        {choice(
          'Status',
          'status',
          STATUSES.map((each) => [each, inWords(each)]),
          status ?? '',
        )}
        {day('From (UTC)', 'from')}
        {day('To (UTC)', 'to')}
      </div>
      <Loaded answer={answer}>
        {({ transferPage: { items, nextCursor } }) => (
          <Card>
            {items.length > 0 ? (
              <TransferList items={items} />
            ) : (
              <Empty>
                {Object.values(filter).some(Boolean)
                  ? 'No transfer fits these filters.'
                  : 'No transfer has been indexed yet. They show here as they come.'}
              </Empty>
            )}
            <Pager nextCursor={nextCursor} />
          </Card>
        )}
      </Loaded>
    </Page>
  )
}
