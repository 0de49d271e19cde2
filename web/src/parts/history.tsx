// An account's history. Each row shows only what the transfer did to this account's own balances.
import { graphql, type ResultOf } from 'waybill-client'
import { ASSET, MOVEMENT, ROW } from '../api/fragments'
import { balanceChangesOf, largeTrapsOf, totalsOf } from '../ledger'
import { Sum } from './flow'
import { Table } from './frame'
import { CELLS } from './transfer-list'
import { Amount, ChainName, Provenance } from './values'

export const ENTRY = graphql(
  `
    fragment Entry on AccountEntry {
      id
      direction
      movements(orderBy: [index_ASC]) {
        ...Moved
      }
      transfer {
        ...Row
        signer
        fees(where: { kind_eq: TRANSACTION }) {
          amount
          asset {
            ...Label
          }
        }
      }
    }
  `,
  [ROW, MOVEMENT, ASSET],
)

type Entry = ResultOf<typeof ENTRY>

/** Whether the account's debits are no more than the transaction's fee. */
function paysOnlyFee({ movements, transfer }: Entry): boolean {
  const isFee = ({ asset, amount }: Entry['movements'][number]) =>
    transfer.fees.some((fee) => fee.asset.id === asset.id && fee.amount === amount)
  return movements.length > 0 && movements.every(({ kind }) => kind === 'DEBITED') && totalsOf(movements).every(isFee)
}

function roleOf(entry: Entry, account: string): string {
  const { direction, movements, transfer } = entry
  const has = (kind: string) => movements.some((movement) => movement.kind === kind)
  if (direction === 'IN') {
    if (has('PAID')) return 'Received'
    return has('REFUNDED') ? 'Got a refund' : 'Was to receive'
  }
  if (transfer.signer === account && transfer.sender !== account) return 'Signed for another account'
  if (transfer.fundsState === 'WITH_SENDER') return 'Tried to send'
  return direction === 'SELF' ? 'Sent to itself' : 'Sent'
}

function Changes({ entry }: { entry: Entry }) {
  const { movements, transfer, direction } = entry
  if (movements.length === 0) return <span class="muted">No change was seen</span>
  const changes = balanceChangesOf(movements)
  const isFee = paysOnlyFee(entry)
  const isDebited = (asset: string) => movements.some((own) => own.kind === 'DEBITED' && own.asset.id === asset)
  const trapped = isFee || direction === 'IN' ? [] : largeTrapsOf(transfer).filter(({ asset }) => isDebited(asset.id))
  const locks = movements.flatMap(({ asset, locked }) => (locked ? { asset, amount: locked } : []))
  return (
    <>
      {changes.map(({ asset, amount, chain, refunded }) => (
        <div key={`${chain} ${asset.id}`} class={BigInt(amount) > 0n ? 'change gain' : 'change'}>
          <Amount asset={asset} amount={amount} isSigned />{' '}
          <span class="muted">
            on <ChainName id={chain} />
          </span>
          {asset.id.includes('/') && <Provenance asset={asset.id} />}
          {refunded !== '0' && refunded !== amount && (
            <small>
              after a refund of <Amount asset={asset} amount={refunded} />
            </small>
          )}
          {refunded === amount && <small>a refund</small>}
        </div>
      ))}
      {isFee && <small>only the transaction's fee</small>}
      {locks.length > 0 && (
        <small>
          <Sum funds={totalsOf(locks)} /> of it is locked
        </small>
      )}
      {trapped.length > 0 && (
        <small class="warning">
          <Sum funds={totalsOf(trapped)} /> is trapped
        </small>
      )}
    </>
  )
}

export function History({ entries, account }: { entries: Entry[]; account: string }) {
  return (
    <Table
      items={entries}
      columns={{
        Route: ({ transfer }) => CELLS.route(transfer),
        'This account': (entry) => roleOf(entry, account),
        'Its balance': (entry) => <Changes entry={entry} />,
        'Other party': ({ direction, transfer }) => {
          if (direction === 'SELF') return <span class="muted">None</span>
          return direction === 'IN' ? CELLS.sender(transfer) : CELLS.recipient(transfer)
        },
        Outcome: ({ transfer }) => CELLS.outcome(transfer),
        Age: ({ transfer }) => CELLS.age(transfer),
      }}
    />
  )
}
