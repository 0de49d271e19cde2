// A transfer's ledger, drawn as a flow of each asset from where it came to where it went.
import { bridgeHubOf, isEthereum } from '../../../src/xcm/chain'
import type { Movement, Row } from '../api/fragments'
import { type AssetFlow, byPurpose, flowsOf, type Funds, isDust, isGatewayFee, largeTrapsOf, sentOf } from '../ledger'
import { Account, Amount, AssetLink, ChainName } from './values'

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

export function Sum({ funds, isExact }: { funds: Funds[]; isExact?: boolean }) {
  return (
    <>
      {funds.map(({ asset, amount }, at) => (
        <span key={asset.id}>
          {at > 0 && ' + '}
          <Amount asset={asset} amount={amount} isExact={isExact} />
        </span>
      ))}
    </>
  )
}

function wordsOf(movement: Movement, isSmall: boolean, crossesSnowbridge: boolean): string {
  const { kind, feeKind, chain } = movement
  if (isGatewayFee(movement)) return "Snowbridge's fee, at most. Any excess went back to the sender"
  const isOnBridge = isEthereum(chain.id) || chain.id === bridgeHubOf('polkadot')
  if (feeKind === 'DELIVERY' && crossesSnowbridge && isOnBridge) return "Snowbridge's fee"
  if (feeKind) return FEES[feeKind]
  if (isSmall && kind === 'LOST') return 'A small remainder that was not kept'
  return isSmall && kind === 'TRAPPED' ? 'A small remainder, left in a trap' : WORDS[kind]
}

function Line({ movement, words, beneficiary }: { movement: Movement; words: string; beneficiary?: string | null }) {
  const { kind, account, accountLabel, chain, asset, amount, locked } = movement
  return (
    <>
      <Amount amount={amount} asset={asset} isExact />{' '}
      <span class="what">
        {words}
        {kind === 'PAID' && account === beneficiary && ' the recipient'}{' '}
        {account && <Account account={account} label={accountLabel} chain={chain.id} />} on <ChainName id={chain.id} />
        {locked && (
          <>
            , which locked <Amount amount={locked} asset={asset} isExact /> of it
          </>
        )}
      </span>
    </>
  )
}

function OneAsset({ flow, transfer }: { flow: AssetFlow; transfer: Row }) {
  const { asset, sources, ends } = flow
  const crossesSnowbridge = [transfer.originChain, transfer.destinationChain].some((end) => end && isEthereum(end.id))
  const hasLargeTrap = largeTrapsOf(transfer).some((trap) => trap.asset.id === asset.id)
  const isSmall = (end: AssetFlow['ends'][number]) => isDust(end) && !(end.kind === 'TRAPPED' && hasLargeTrap)
  const lookOf = (end: AssetFlow['ends'][number]) => (isGatewayFee(end) ? 'fee' : end.kind.toLowerCase())
  return (
    <div class="flow entry">
      <ul class="sources" aria-label="In">
        {sources.map((movement) => (
          <li key={movement.index}>
            <Line movement={movement} words={WORDS[movement.kind]} />
          </li>
        ))}
        <li class="muted">
          <AssetLink asset={asset} />
        </li>
      </ul>
      <ul class="ends" aria-label="Out">
        {[...ends.filter((end) => !isSmall(end)), ...ends.filter(isSmall)].map((end) => (
          <li key={end.index} class={isSmall(end) ? 'dust' : lookOf(end)}>
            {!isSmall(end) && <span class="band" style={{ width: `${end.share * 100}%` }} aria-hidden="true" />}
            <Line
              movement={end}
              words={wordsOf(end, isSmall(end), crossesSnowbridge)}
              beneficiary={transfer.beneficiary}
            />
          </li>
        ))}
      </ul>
    </div>
  )
}

export function Flow({ transfer, movements }: { transfer: Row; movements: Movement[] }) {
  const [main] = byPurpose(transfer.assets, movements)
  const sent = sentOf(main).map(({ asset }) => asset.id)
  return (
    <>
      {flowsOf(movements, sent).map((flow) => (
        <OneAsset key={flow.asset.id} flow={flow} transfer={transfer} />
      ))}
    </>
  )
}
