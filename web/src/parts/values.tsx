// Components that show one value. Text from a chain goes in `bdi`, so that it can't reverse the direction of the text
// around it.
import { useEffect, useState } from 'preact/hooks'
import { Link } from 'wouter-preact'
import { isEthereum } from '../../../src/xcm/chain'
import type { AssetLabel, Row } from '../api/fragments'
import { checksummed, duration, inDollars, inUnits, inUtc, inWords, shortened, toSs58 } from '../format'
import { useNetwork } from '../network'

const MARKS = { DELIVERED: '✓', SUCCEEDED: '✓', FAILED: '✕', PENDING: '◔', STALLED: '!', UNTRACKED: '?', UNKNOWN: '?' }

export function Status({ status, label }: { status: Row['status'] | 'SUCCEEDED' | 'UNKNOWN'; label?: string }) {
  return (
    <span class={`status ${status.toLowerCase()}`}>
      <span aria-hidden="true">{MARKS[status]}</span> {label ?? inWords(status)}
    </span>
  )
}

/** What a transfer came to, where its status alone would mislead. */
const CAVEATS: Partial<Record<NonNullable<Row['fundsState']>, string>> = {
  WITH_SENDER: 'Ran, moved nothing',
  PAID_OUT: 'Ran, paid another',
  TRAPPED: 'Ran, funds trapped',
  CLAIMED: 'Trapped, then claimed',
  LOST: 'Ran, funds lost',
  UNKNOWN: 'Ran, no payment seen',
}

export function Outcome({ status, fundsState }: Pick<Row, 'status' | 'fundsState'>) {
  if (status === 'FAILED' && fundsState === 'RECEIVED') return <Status status="STALLED" label="Paid, with a failure" />
  const caveat = status === 'DELIVERED' && fundsState && CAVEATS[fundsState]
  return caveat ? <Status status="STALLED" label={caveat} /> : <Status status={status} />
}

export function ChainName({ id }: { id: string | null | undefined }) {
  return <bdi title={id ?? undefined}>{useNetwork().nameOf(id)}</bdi>
}

export function Route({ from, to }: { from: string | null | undefined; to: string | null | undefined }) {
  return (
    <span class="route">
      <ChainName id={from} />{' '}
      <span role="img" aria-label="to">
        →
      </span>{' '}
      <ChainName id={to} />
    </span>
  )
}

export function Amount({ amount, asset, isExact }: { amount: string; asset: AssetLabel; isExact?: boolean }) {
  const { decimals, symbol, id } = asset
  const shown = (most?: number) => inUnits(amount, decimals ?? 0, most)
  return (
    <span class="amount" title={`${shown()} of ${id}`}>
      {shown(isExact ? undefined : 4)} {decimals === null && 'base units of '}
      <bdi class="symbol">{symbol ?? 'an unnamed asset'}</bdi>
    </span>
  )
}

/** A sum of dollars, with what it leaves out. */
export function DollarSum({ usd, unpriced }: { usd: string | null; unpriced: number }) {
  return (
    <>
      {usd === null ? '–' : inDollars(usd)}
      {unpriced > 0 && <small>leaves out {unpriced.toLocaleString('en')} with no price</small>}
    </>
  )
}

const JUNCTION_PREFIX = /^(account|key):/

/** Describes where an asset is issued. Anyone can name a token USDT, but no one can fake its location. */
export function useProvenance(): (asset: string) => string {
  const { nameOf } = useNetwork()
  return (asset) => {
    const [issuer, ...path] = asset.split('/')
    const last = path.at(-1)?.replace('index:', '#').replace(JUNCTION_PREFIX, '').replace(':', ' ')
    // Asset Hub numbers its pools' tokens and its assets apart.
    return `${last ? `${path[0] === 'pallet:55' ? 'pool ' : ''}${shortened(last)} on` : 'native to'} ${nameOf(issuer)}`
  }
}

export function Provenance({ asset }: { asset: string }) {
  return (
    <small title={asset}>
      <bdi>{useProvenance()(asset)}</bdi>
    </small>
  )
}

export function Account({ account, chain, isWhole }: { account: string | null; chain?: string; isWhole?: boolean }) {
  const { chainOf, explorerOf } = useNetwork()
  if (!account) return <span class="muted">Not known</span>
  const address = addressOf(account, chainOf(chain)?.ss58Prefix)
  const explorer = isWhole && isEthereum(chain ?? '') && explorerOf(chain)
  return (
    <>
      <Link class="code" href={`/account/${address}`} title={address}>
        {isWhole ? address : shortened(address)}
      </Link>
      {explorer && (
        <small>
          <a href={`${explorer}/address/${address}`} target="_blank" rel="noreferrer">
            On Etherscan
          </a>
        </small>
      )}
    </>
  )
}

function addressOf(account: string, prefix: number | null | undefined): string {
  if (account.length === 42) return checksummed(account)
  return account.length === 66 && prefix != null ? toSs58(account, prefix) : account
}

export function Explored({
  chain,
  kind,
  id,
}: {
  chain: string | undefined
  kind: 'block' | 'extrinsic' | 'tx'
  id: string | number
}) {
  const explorer = useNetwork().explorerOf(chain)
  const text = kind === 'block' ? `block ${id.toLocaleString('en')}` : <span class="code">{id}</span>
  return explorer ? (
    <a href={`${explorer}/${kind}/${id}`} target="_blank" rel="noreferrer">
      {text}
    </a>
  ) : (
    <>{text}</>
  )
}

export function Age({ time }: { time: string }) {
  const [now, setNow] = useState(Date.now)
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), 5000)
    return () => clearInterval(timer)
  }, [])
  return (
    <time dateTime={time} title={inUtc(time)}>
      {duration((now - Date.parse(time)) / 1000)} ago
    </time>
  )
}

export function Copyable({ text, label }: { text: string; label: string }) {
  const [said, setSaid] = useState('Copy')
  // Browsers give no clipboard to a page on plain HTTP, unless it is on this machine.
  const copy = () =>
    Promise.resolve()
      .then(() => navigator.clipboard.writeText(text))
      .then(
        () => setSaid('Copied'),
        () => setSaid('Select it to copy'),
      )
  return (
    <div class="copyable">
      <div>
        <span class="muted">{label}</span>
        <button
          type="button"
          aria-label={`Copy: ${label}`}
          onClick={() => {
            void copy()
          }}
        >
          <span role="status">{said}</span>
        </button>
      </div>
      <pre tabIndex={0}>{text}</pre>
    </div>
  )
}
