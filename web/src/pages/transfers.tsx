import { InputError, readWord } from '../../../src/input/text'
import { readPeriod } from '../../../src/input/times'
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

/** The URL's filters. Chains and assets are read by the API, which knows their names. Here `to` includes its day. */
function filterOf(get: (name: string) => string) {
  const from = get('from') ? readPeriod(get('from'), 'From').start : null
  const to = get('to') ? readPeriod(get('to'), 'To').end : null
  if (from && to && to <= from) throw new InputError('The range can hold nothing: To is before From. Swap them.')
  return {
    chain: get('chain') || null,
    via: get('via') || null,
    asset: get('asset') || null,
    status: get('status') ? readWord(get('status'), STATUSES, 'Status') : null,
    from: from?.toISOString(),
    to: to?.toISOString(),
  }
}

function List({ filter }: { filter: ReturnType<typeof filterOf> }) {
  const after = useParameters().get('after') || null
  return (
    <Loaded answer={useQuery(PAGE, { filter, after }, { on: [UPDATES] })}>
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
  )
}

function listFor(get: (name: string) => string) {
  try {
    return <List filter={filterOf(get)} />
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    return (
      <Card>
        <div role="alert">
          <Empty>{error.message}</Empty>
        </div>
      </Card>
    )
  }
}

export function TransfersPage() {
  const { get, set } = useParameters()
  const { chains, nameOf } = useNetwork()
  const provenanceOf = useProvenance()
  const status = STATUSES.find((each) => each === get('status').toUpperCase())
  const assets = useQuery(MOVED, {}, { everyMs: 60_000 }).data?.transferStats[0]?.volumes ?? []

  const chainOptions = chains.map(({ id }): [string, string] => [id, nameOf(id)])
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
        {choice('Chain', 'chain', chainOptions)}
        {choice('Via', 'via', chainOptions)}
        {choice(
          'Asset',
          'asset',
          assets.map(({ asset, symbol }) => [asset, `${symbol ?? 'Unnamed'}, ${provenanceOf(asset)}`]),
        )}
        {choice(
          'Status',
          'status',
          STATUSES.map((each) => [each, inWords(each)]),
          status ?? get('status'),
        )}
        {day('From (UTC)', 'from')}
        {day('To (UTC)', 'to')}
      </div>
      {listFor(get)}
    </Page>
  )
}
