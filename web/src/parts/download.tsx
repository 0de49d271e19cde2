import { useState } from 'preact/hooks'
import { messageOf } from '../../../src/support/errors'
import { graphql, type ResultOf, type VariablesOf } from 'waybill-client'
import { client } from '../api/use-query'

const CSV = graphql(`
  query Csv($filter: TransferFilter, $after: String) {
    transfersCsv(filter: $filter, first: 500, after: $after) {
      csv
      count
      nextCursor
    }
  }
`)

type Filter = VariablesOf<typeof CSV>['filter']

/** More would use much of a visitor's rate limit. */
const MOST_TRANSFERS = 10_000

/** Saves the file, and resolves to a message for the user. If the file is incomplete, its name says so too. */
async function save(filter: Filter): Promise<string> {
  const pages: string[] = []
  let count = 0
  let after: string | null = null
  do {
    const { transfersCsv: page }: ResultOf<typeof CSV> = await client.query(CSV, { filter, after })
    pages.push(page.csv)
    count += page.count
    after = page.nextCursor
  } while (after && count < MOST_TRANSFERS)
  const isWhole = after === null
  const link = document.createElement('a')
  link.href = URL.createObjectURL(new Blob(pages, { type: 'text/csv' }))
  link.download = isWhole ? 'transfers.csv' : `transfers-newest-${count}.csv`
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
  const shown = count.toLocaleString('en')
  return isWhole
    ? `Transfers saved: ${shown}.`
    : `Only the newest ${shown} are saved. Choose a shorter range for the rest.`
}

export function Download({ filter }: { filter: Filter }) {
  const [said, setSaid] = useState<string | null>('')
  function begin() {
    setSaid(null)
    save(filter).then(setSaid, (error: unknown) => setSaid(`Nothing was saved. ${messageOf(error)}`))
  }
  return (
    <p class="download">
      <span class="muted" aria-live="polite">
        {said ?? 'Reading the list…'}
      </span>
      <button type="button" disabled={said === null} onClick={begin}>
        Download as CSV
      </button>
    </p>
  )
}
