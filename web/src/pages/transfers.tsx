import { readDecimal } from '../../../src/input/decimals'
import { InputError, readWord } from '../../../src/input/text'
import { readPeriod } from '../../../src/input/times'
import { ROW } from '../api/fragments'
import { graphql } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { inWords } from '../format'

import { useParameters } from '../parameters'
import { ANY, AssetChoice, ChainChoice } from '../parts/choices'
import { Download } from '../parts/download'
import { Card, Choice, Empty, Loaded, Page } from '../parts/frame'
import { Pager, TransferList } from '../parts/transfer-list'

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

const STATUSES = ['PENDING', 'DELIVERED', 'FAILED', 'STALLED', 'UNTRACKED'] as const

const LEAST_VALUES = [1, 100, 1000, 10_000, 100_000, 1_000_000].map((usd): [string, string] => [
  String(usd),
  `$${usd.toLocaleString('en')} or more`,
])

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
    minUsd: get('minUsd') ? readDecimal(get('minUsd'), 'The least value') : null,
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
          {items.length > 0 && <Download filter={filter} />}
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
  const status = STATUSES.find((each) => each === get('status').toUpperCase())
  const day = (label: string, name: string) => (
    <label class="choice">
      <span>{label}</span>
      <input type="date" value={get(name)} onChange={({ currentTarget }) => set(name)(currentTarget.value)} />
    </label>
  )
  return (
    <Page title="Transfers">
      <div class="filters" role="group" aria-label="Filters">
        <ChainChoice label="Chain" name="chain" />
        <ChainChoice label="Via" name="via" />
        <AssetChoice />
        <Choice
          label="Status"
          value={status ?? get('status')}
          options={[ANY, ...STATUSES.map((each): [string, string] => [each, inWords(each)])]}
          onChoose={set('status')}
        />
        {day('From (UTC)', 'from')}
        {day('To (UTC)', 'to')}
        <Choice label="Value" value={get('minUsd')} options={[ANY, ...LEAST_VALUES]} onChoose={set('minUsd')} />
      </div>
      {listFor(get)}
    </Page>
  )
}
