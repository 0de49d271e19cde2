// A transfer's ledger, drawn as a flow of each asset from where it came to where it went.
import type { Movement, Row } from '../api/fragments'
import { type AssetFlow, flowsOf, type Funds, isDust } from '../ledger'
import { Account, Amount, ChainName, Provenance } from './values'

const FEES = {
  TRANSACTION: 'Fee for the transaction',
  DELIVERY: 'Fee for sending the message',
  EXECUTION: 'Fee for running the message',
}

const WORDS: Record<Movement['kind'], string> = {
  DEBITED: 'From',
  CLAIMED: 'From a trap',
  BOUGHT: 'Bought in a swap',
  CARRIED_IN: 'From blocks that were not seen',
  PAID: 'Paid to',
  REFUNDED: 'Returned to',
  SOLD: 'Sold in a swap',
  FEE: 'Fee',
  TRAPPED: 'Trapped',
  LOST: 'Lost',
  IN_TRANSIT: 'Not yet seen to arrive',
  UNKNOWN: 'Not known',
}

function Sum({ funds }: { funds: Funds[] }) {
  return (
    <>
      {funds.map(({ asset, amount }, at) => (
        <span key={asset.id}>
          {at > 0 && ' + '}
          <Amount asset={asset} amount={amount} />
        </span>
      ))}
    </>
  )
}

/** What was sent, and what the beneficiary got. */
export function Headline({ assets, status }: Pick<Row, 'assets' | 'status'>) {
  const sent = assets.flatMap(({ asset, amountSent }) => (amountSent ? { asset, amount: amountSent } : []))
  const received = assets.flatMap(({ asset, amountReceived }) =>
    amountReceived ? { asset, amount: amountReceived } : [],
  )
  const hasEnded = status === 'DELIVERED' || status === 'FAILED'
  return (
    <span class="route">
      <Sum funds={sent} />
      {(received.length > 0 || hasEnded) && (
        <>
          {' '}
          <span role="img" aria-label="became">
            →
          </span>{' '}
          {received.length > 0 ? <Sum funds={received} /> : <span class="muted">nothing seen to arrive</span>}
        </>
      )}
    </span>
  )
}

function Line({ movement, beneficiary }: { movement: Movement; beneficiary: string | null }) {
  const { kind, feeKind, account, chain, asset, amount, locked } = movement
  return (
    <>
      <Amount amount={amount} asset={asset} isExact />{' '}
      <span class="what">
        {feeKind ? FEES[feeKind] : WORDS[kind]}
        {kind === 'PAID' && account === beneficiary && ' the beneficiary'}{' '}
        {account && <Account account={account} chain={chain.id} />} on <ChainName id={chain.id} />
        {locked && (
          <>
            , which reserved <Amount amount={locked} asset={asset} isExact /> of it
          </>
        )}
      </span>
    </>
  )
}

function OneAsset({ flow, beneficiary }: { flow: AssetFlow; beneficiary: string | null }) {
  const { asset, sources, ends } = flow
  return (
    <div class="flow entry">
      <ul class="sources" aria-label="In">
        {sources.map((movement) => (
          <li key={movement.index}>
            <Line movement={movement} beneficiary={null} />
          </li>
        ))}
        <li>
          <Provenance asset={asset.id} />
        </li>
      </ul>
      <ul class="ends" aria-label="Out">
        {[...ends.filter((end) => !isDust(end)), ...ends.filter(isDust)].map((end) => (
          <li key={end.index} class={`${end.kind.toLowerCase()} ${isDust(end) ? 'dust' : ''}`}>
            {!isDust(end) && <span class="band" style={{ width: `${end.share * 100}%` }} aria-hidden="true" />}
            <Line movement={end} beneficiary={beneficiary} />
          </li>
        ))}
      </ul>
    </div>
  )
}

export function Flow({ movements, beneficiary }: { movements: Movement[]; beneficiary: string | null }) {
  return (
    <>
      {flowsOf(movements).map((flow) => (
        <OneAsset key={flow.asset.id} flow={flow} beneficiary={beneficiary} />
      ))}
    </>
  )
}
