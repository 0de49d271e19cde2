// What a page is built of.
import type { ComponentChildren } from 'preact'
import { useContext, useEffect, useState } from 'preact/hooks'
import { Link } from 'wouter-preact'
import { type Answer, Outage } from '../api/use-query'
import { useParameters } from '../parameters'

interface Children {
  children: ComponentChildren
}

export function Page({ title, aside, children }: Children & { title: string; aside?: ComponentChildren }) {
  useEffect(() => {
    document.title = `${title} · Waybill`
  }, [title])
  return (
    <>
      <div class="heading">
        <h1>
          <bdi>{title}</bdi>
        </h1>
        {aside}
      </div>
      {children}
    </>
  )
}

export function Card({ title, children }: Children & { title?: string }) {
  return (
    <section class="card" aria-label={title}>
      {title && <h2>{title}</h2>}
      {children}
    </section>
  )
}

export function Empty({ children }: Children) {
  return <p class="empty">{children}</p>
}

export function Loaded<Data>({
  answer,
  children,
}: {
  answer: Answer<Data>
  children: (data: Data) => ComponentChildren
}) {
  const { data } = answer
  // During an outage, one notice above the page speaks for all queries.
  const isTold = useContext(Outage) && answer.isDisconnected
  const error = isTold ? undefined : answer.error
  return (
    <>
      {error && (
        <p class="notice bad" role="alert">
          <span>
            {error}
            {data && ' What is shown may be out of date.'}
          </span>
          <button type="button" onClick={() => answer.retry()}>
            Try again
          </button>
        </p>
      )}
      {data
        ? children(data)
        : !error && (
            <p class="empty loading" role="status">
              Loading…
            </p>
          )}
    </>
  )
}

export function Facts({ facts }: { facts: Record<string, ComponentChildren> }) {
  return (
    <dl class="facts">
      {Object.entries(facts).map(([name, value]) =>
        value ? (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ) : null,
      )}
    </dl>
  )
}

/** On a phone each row becomes a card, and each cell shows its column's name. */
export function Table<Item>({
  items,
  columns,
}: {
  items: Item[]
  columns: Record<string, (item: Item) => ComponentChildren>
}) {
  const keyOf = (item: Item, at: number) => (item as { id?: string }).id ?? at
  return (
    <table>
      <thead>
        <tr>
          {Object.keys(columns).map((name) => (
            <th key={name} scope="col">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item, at) => (
          <tr key={keyOf(item, at)}>
            {Object.entries(columns).map(([name, cell]) => (
              <td key={name} data-name={name}>
                <div>{cell(item)}</div>
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  )
}

export function Message({ children, isError }: Children & { isError?: boolean }) {
  return (
    <Card>
      <div role={isError ? 'alert' : undefined}>
        <Empty>{children}</Empty>
      </div>
    </Card>
  )
}

/** Shows one of several sections. The URL names the chosen one, and the first is the default. */
export function Tabs({ tabs }: { tabs: Record<string, { label: string; content: ComponentChildren }> }) {
  const { get, hrefWith } = useParameters()
  const [first = ''] = Object.keys(tabs)
  const chosen = Object.hasOwn(tabs, get('tab')) ? get('tab') : first
  return (
    <>
      <nav class="tabs" aria-label="Tabs">
        {Object.entries(tabs).map(([name, { label }]) => (
          <Link
            key={name}
            href={hrefWith({ tab: name === first ? null : name })}
            aria-current={name === chosen ? 'page' : undefined}
          >
            {label}
          </Link>
        ))}
      </nav>
      {tabs[chosen]?.content}
    </>
  )
}

/** Renders its content only once it is opened, since a table can have hundreds of rows. */
export function Disclosure({ summary, children }: { summary: string; children: () => ComponentChildren }) {
  const [isOpen, setOpen] = useState(false)
  return (
    <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{summary}</summary>
      {isOpen && children()}
    </details>
  )
}

export function Choice(props: {
  label: string
  value: string
  options: [string, string][]
  onChoose: (value: string) => void
}) {
  const { label, value, options, onChoose } = props
  // A value from the URL must show even if nothing has it.
  const all = options.some(([own]) => own === value) ? options : [...options, [value, value]]
  return (
    <label class="choice">
      <span>{label}</span>
      <select value={value} onChange={({ currentTarget }) => onChoose(currentTarget.value)}>
        {all.map(([own, text]) => (
          <option key={own} value={own}>
            {text}
          </option>
        ))}
      </select>
    </label>
  )
}
