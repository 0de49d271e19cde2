import { Link } from 'wouter-preact'
import { inCount } from '../format'
import { countOf, OUTCOME_NAMES, type OutcomeCount, OUTCOMES } from '../outcomes'
import { listOf, type Parameters } from '../parameters'

/** Each count leads to its transfers. With an asset, the counts go by that asset's own outcome, which has no filter. */
export function OutcomeCounts({ counts, filter }: { counts: OutcomeCount[]; filter: Parameters }) {
  return (
    <span class="counts">
      {OUTCOME_NAMES.filter((outcome) => countOf(counts, outcome) > 0).map((outcome) => {
        const { label, tone } = OUTCOMES[outcome]
        return (
          <Link
            key={outcome}
            class={`status ${tone}`}
            href={listOf({ ...filter, outcome: filter.asset ? null : outcome })}
          >
            {inCount(countOf(counts, outcome))} {label.toLowerCase()}
          </Link>
        )
      })}
    </span>
  )
}
