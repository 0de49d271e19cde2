import { graphql } from 'waybill-client'
import { readDecimal } from '../../../src/input/decimals'
import { InputError, readWord } from '../../../src/input/text'
import { readTime } from '../../../src/input/times'
import { attempt } from '../../../src/support/errors'
import { ROW } from '../api/fragments'
import { useQuery } from '../api/use-query'
import { inUtc, inWords } from '../format'
import { OUTCOME_NAMES, OUTCOMES } from '../outcomes'
import { useParameters } from '../parameters'
import { ANY, AssetChoice, ChainChoice, DayChoice } from '../parts/choices'
import { Download } from '../parts/download'
import { Card, Choice, Empty, Loaded, Message, Page } from '../parts/frame'
import { Pager, TransferList } from '../parts/transfer-list'
import { DAY_MS, HOUR_MS } from '../span'

const PAGE = graphql(
  `
    query Transfers($filter: TransferFilter, $after: String) {
      transferPage(filter: $filter, first: 25, after: $after) {
        items {
          ...Row
        }
        previousCursor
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

type Option = [value: string, label: string]

const STATUSES = ['PENDING', 'DELIVERED', 'FAILED', 'STALLED', 'UNTRACKED'] as const

const LEAST_VALUES = [1, 100, 1000, 10_000, 100_000, 1_000_000].map((usd): Option => [
  String(usd),
  `$${usd.toLocaleString('en')} or more`,
])

const HOURS = Array.from({ length: 24 }, (_, hour): Option => [String(hour), `${String(hour).padStart(2, '0')}:00`])

/**
 * Reads the URL's filters, which mean the same as the flags of `waybill export`. The API reads chains and assets,
 * because it knows their names.
 */
function filterOf(get: (name: string) => string) {
  const from = get('from') ? readTime(get('from'), 'The start') : null
  const to = get('to') ? readTime(get('to'), 'The end') : null
  if (from && to && to <= from) {
    throw new InputError(
      'The range is empty, because "Before" is not later than "From". For one day, choose the next day as "Before".',
    )
  }
  return {
    chain: get('chain') || null,
    origin: get('origin') || null,
    destination: get('destination') || null,
    via: get('via') || null,
    asset: get('asset') || null,
    outcome: get('outcome') ? readWord(get('outcome'), OUTCOME_NAMES, 'The outcome') : null,
    status: get('status') ? readWord(get('status'), STATUSES, 'The status') : null,
    minUsd: get('minUsd') ? readDecimal(get('minUsd'), 'The lowest value') : null,
    from: from?.toISOString(),
    to: to?.toISOString(),
  }
}

function List({ filter }: { filter: ReturnType<typeof filterOf> }) {
  const after = useParameters().get('after') || null
  const bounds = [filter.from && `from ${inUtc(filter.from)}`, filter.to && `before ${inUtc(filter.to)}`].filter(
    Boolean,
  )
  return (
    <Loaded answer={useQuery(PAGE, { filter, after }, { on: [UPDATES] })}>
      {({ transferPage: { items, ...cursors } }) => (
        <Card>
          {bounds.length > 0 && <p class="muted">Transfers {bounds.join(' and ')}.</p>}
          {items.length > 0 ? (
            <TransferList items={items} />
          ) : (
            <Empty>
              {Object.values(filter).some(Boolean)
                ? 'No transfer fits these filters.'
                : 'No transfer has been indexed yet. They show here as they come.'}
            </Empty>
          )}
          <Pager {...cursors} />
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
    return <Message isError>{error.message}</Message>
  }
}

/** Choosing an hour narrows the range to that hour of its first day. */
function TimeChoices() {
  const { get, set } = useParameters()
  const [from, to] = ['from', 'to'].map((name) => attempt(() => readTime(get(name), name)))
  const dayOf = (time: Date | undefined) => time?.toISOString().slice(0, 10) ?? ''
  const isOneHour = from && to && to.getTime() - from.getTime() === HOUR_MS
  function chooseHour(hour: string) {
    const start = Date.parse(dayOf(from)) + Number(hour) * HOUR_MS
    const written = (ms: number) => new Date(ms).toISOString().slice(0, hour ? 16 : 10)
    set({ from: written(start), to: written(start + (hour ? HOUR_MS : DAY_MS)) })
  }
  return (
    <>
      <DayChoice
        label="From (UTC)"
        day={dayOf(from)}
        onChoose={(day) => set({ from: day, ...(isOneHour && { to: null }) })}
      />
      <DayChoice label="Before (UTC)" day={dayOf(to)} onChoose={(day) => set({ to: day })} />
      <Choice
        label="Hour"
        value={isOneHour ? String(from.getUTCHours()) : ''}
        options={from ? [ANY, ...HOURS] : [['', 'Needs a day']]}
        onChoose={chooseHour}
      />
    </>
  )
}

export function TransfersPage() {
  const { get, set } = useParameters()
  const word = (label: string, name: string, options: Option[]) => {
    const value = options.find(([own]) => own === get(name).toUpperCase())?.[0] ?? get(name)
    return <Choice label={label} value={value} options={[ANY, ...options]} onChoose={(own) => set({ [name]: own })} />
  }
  return (
    <Page title="Transfers">
      <div class="filters" role="group" aria-label="Filters">
        <ChainChoice label="Origin" name="origin" />
        <ChainChoice label="Destination" name="destination" />
        <ChainChoice label="Chain at either end" name="chain" />
        <ChainChoice label="Via" name="via" />
        <AssetChoice />
        {word('Value', 'minUsd', LEAST_VALUES)}
        {word(
          'Outcome',
          'outcome',
          OUTCOME_NAMES.map((each) => [each, OUTCOMES[each].label]),
        )}
        {word(
          'Status of messages',
          'status',
          STATUSES.map((each) => [each, inWords(each)]),
        )}
        <TimeChoices />
      </div>
      {listFor(get)}
    </Page>
  )
}
