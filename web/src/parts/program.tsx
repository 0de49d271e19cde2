import { inWords } from '../format'

const isRecord = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null

/** One line of any JSON, without its quotes and braces. */
function plainly(value: unknown): string {
  if (Array.isArray(value)) return value.map(plainly).join(', ')
  if (!isRecord(value)) return String(value)
  if (typeof value.asset === 'string') {
    return `${typeof value.amount === 'string' ? value.amount : 'all'} of ${value.asset}`
  }
  if (typeof value.place === 'string') return value.place
  return Object.entries(value)
    .map(([name, part]) => `${name} ${isRecord(part) ? `(${plainly(part)})` : plainly(part)}`)
    .join(', ')
}

/** A hop's steps, as `docs/api.md` describes them. Amounts are in base units, as in the message. */
export function Program({ steps }: { steps: unknown }) {
  return (
    <ol class="program">
      {(Array.isArray(steps) ? steps : []).filter(isRecord).map(({ op, name, program, ...fields }, at) => (
        <li key={at}>
          <strong>{typeof name === 'string' ? name : inWords(String(op))}</strong>
          {Object.entries(fields).map(
            ([own, value]) =>
              plainly(value) && (
                <div key={own}>
                  <span class="muted">{own}</span> <span class="code">{plainly(value)}</span>
                </div>
              ),
          )}
          {program !== undefined && <Program steps={program} />}
        </li>
      ))}
    </ol>
  )
}
