import { useState } from 'preact/hooks'
import { messageOf } from '../../../src/support/errors'
import type { Filter } from '../list-csv'

/** Saves the file, and resolves to a message for the user. If the file is incomplete, its name says so too. */
async function save(filter: Filter): Promise<string> {
  const { csv, count, isWhole } = await (await import('../list-csv')).csvOf(filter)
  const link = document.createElement('a')
  link.href = URL.createObjectURL(new Blob([csv], { type: 'text/csv' }))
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
