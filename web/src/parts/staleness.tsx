// The notice above every page that says when its data is not current.
import { useMemo } from 'preact/hooks'
import { Link } from 'wouter-preact'
import { inUtc } from '../format'
import { useNetwork } from '../network'

export function Staleness() {
  const { isOutage, indexes = [], nameOf } = useNetwork()
  const since = useMemo(() => new Date().toISOString(), [isOutage])
  if (isOutage) {
    return (
      <p class="notice bad" role="alert">
        Waybill doesn't answer. What this page shows is from before {inUtc(since)}, and may be out of date. The page
        updates by itself when Waybill is back.
      </p>
    )
  }
  const behind = indexes.filter(({ isAtHead, isFailing }) => isFailing || !isAtHead)
  if (behind.length === 0) return null
  const names = behind.map(
    ({ chain, time }) => `${nameOf(chain)} (${time ? `read up to ${inUtc(time)}` : 'not read yet'})`,
  )
  return (
    <p class="notice" role="status">
      <span>
        This page may be out of date, because Waybill is behind on <bdi>{names.slice(0, 3).join(', ')}</bdi>
        {names.length > 3 && ` and ${names.length - 3} more`}. <Link href="/chains">See the chains</Link>.
      </span>
    </p>
  )
}
