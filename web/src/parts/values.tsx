// Components that show one value. Text from a chain goes in `bdi`, so that it can't reverse the direction of the text
// around it.
import { useEffect, useState } from 'preact/hooks'
import { Link } from 'wouter-preact'
import { isEthereum } from '../../../src/xcm/chain'
import type { AssetLabel, Row } from '../api/fragments'
import { checksummed, duration, inDollars, inUnits, inUtc, inWords, shortened, toSs58 } from '../format'
import { largeTrapsOf } from '../ledger'
import { useNetwork } from '../network'
import { OUTCOMES, type Tone } from '../outcomes'

const MARKS: Record<Tone, string> = { good: '✓', bad: '✕', busy: '◔', warn: '!', plain: '?' }

export function Badge({ tone, label }: { tone: Tone; label: string }) {
  return (
    <span class={`status ${tone}`}>
      <span aria-hidden="true">{MARKS[tone]}</span> {label}
    </span>
  )
}

const STATUS_TONES = {
  DELIVERED: 'good',
  SUCCEEDED: 'good',
  FAILED: 'bad',
  PENDING: 'busy',
  STALLED: 'warn',
  UNTRACKED: 'plain',
  UNKNOWN: 'plain',
} as const

/** The status of one message, or the result of a remote call. */
export function Status({ status, label }: { status: keyof typeof STATUS_TONES; label?: string }) {
  return <Badge tone={STATUS_TONES[status]} label={label ?? inWords(status)} />
}

/** A transfer that left a large trap never has a green badge, whatever happened to its main asset. */
export function OutcomeBadge({ transfer }: { transfer: Row }) {
  const { label, tone } = OUTCOMES[transfer.outcome]
  const hidesTrap = transfer.outcome !== 'TRAPPED' && largeTrapsOf(transfer).length > 0
  if (!hidesTrap) return <Badge tone={tone} label={label} />
  return <Badge tone={tone === 'bad' ? tone : 'warn'} label={`${label}, part trapped`} />
}

export function ChainLink({ id }: { id: string }) {
  return (
    <Link href={`/chain/${id}`}>
      <ChainName id={id} />
    </Link>
  )
}

export function AssetLink({ asset }: { asset: Pick<AssetLabel, 'id' | 'symbol'> }) {
  return (
    <>
      <Link href={`/asset/${asset.id}`}>
        <bdi class="symbol">{asset.symbol ?? 'Unnamed'}</bdi>
      </Link>{' '}
      <Provenance asset={asset.id} />
    </>
  )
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

export function Amount(props: { amount: string; asset: AssetLabel; isExact?: boolean; isSigned?: boolean }) {
  const { amount, asset, isExact, isSigned } = props
  const { decimals, symbol, id } = asset
  const shown = (most?: number) => inUnits(amount, decimals ?? 0, most)
  return (
    <span class="amount" title={`${shown()} of ${id}`}>
      {isSigned && BigInt(amount) > 0n && '+'}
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

/** A label never replaces the address, because it is only text that someone chose. */
export function Account(props: { account: string | null; label?: string | null; chain?: string; isWhole?: boolean }) {
  const { account, label, chain, isWhole } = props
  const { chainOf, explorerOf } = useNetwork()
  if (!account) return <span class="muted">Not known</span>
  const address = addressOf(account, chainOf(chain)?.ss58Prefix)
  const explorer = isWhole && isEthereum(chain ?? '') && explorerOf(chain)
  return (
    <>
      {label && (
        <>
          <bdi class="label">{label}</bdi>{' '}
        </>
      )}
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

export function addressOf(account: string, prefix: number | null | undefined): string {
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
