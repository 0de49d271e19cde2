import { graphql, type ResultOf } from 'waybill-client'
import { isEthereum } from '../../../src/xcm/chain'
import { ASSET, MOVEMENT, ROW, TRAP } from '../api/fragments'
import { useQuery } from '../api/use-query'
import { inDollars, inUtc, inWords, sumOfDollars } from '../format'
import { byPurpose, isGatewayFee, isTrappedDust, sentOf, totalsOf } from '../ledger'
import { useNetwork } from '../network'
import { FINDING, Findings } from '../parts/findings'
import { Flow, Sum } from '../parts/flow'
import { Card, Empty, Facts, Loaded, Message, Page } from '../parts/frame'
import { HOP, Hops } from '../parts/hops'
import { ClaimedTraps, Traps } from '../parts/traps'
import { Account, ChainLink, ChainName, Copyable, Explored, OutcomeBadge, Status } from '../parts/values'
import { nextStepOf, summaryOf } from '../summary'

const TRANSFER = graphql(
  `
    query Transfer($id: String!) {
      track(reference: $id) {
        ...Row
        explanation
        expectedAt
        status
        signer
        signerLabel
        call
        extrinsicHash
        extrinsicIndex
        evmTransactionHash
        hops(orderBy: [index_ASC]) {
          ...HopDetails
          executionId
        }
        fees(orderBy: [id_ASC]) {
          amount
          valueUsd
          asset {
            ...Label
          }
        }
        movements(orderBy: [index_ASC]) {
          ...Moved
        }
        traps(orderBy: [id_ASC]) {
          ...Trapped
        }
        findings(limit: 10) {
          finding {
            ...Found
          }
        }
        path(orderBy: [index_ASC]) {
          kind
          call
          account
          proxyType
          threshold
          signatories
          position
        }
        remoteCalls(orderBy: [id_ASC]) {
          id
          chain {
            id
          }
          pallet
          method
          args
          bytes
          originKind
          account
          accountLabel
          result
          events
        }
      }
    }
  `,
  [ROW, HOP, TRAP, MOVEMENT, ASSET, FINDING],
)
const CHANGES = graphql(`
  subscription Changes($id: String!) {
    track(reference: $id) {
      id
    }
  }
`)

type Transfer = ResultOf<typeof TRANSFER>['track'][number]

export function TransferPage({ id }: { id: string }) {
  const answer = useQuery(TRANSFER, { id }, { on: [CHANGES, { id }] })
  return (
    <Page title="Transfer">
      <Loaded answer={answer}>
        {({ track }) =>
          track.length > 0 ? (
            track.map((transfer) => <Details key={transfer.id} {...transfer} />)
          ) : (
            <Message>No such transfer is known. It shows here as soon as it is indexed.</Message>
          )
        }
      </Loaded>
    </Page>
  )
}

function Fees({ fees, movements }: Transfer) {
  const bridge = movements.filter(isGatewayFee)
  const dollars = fees.every(({ valueUsd }) => valueUsd !== null) && sumOfDollars(fees.map(({ valueUsd }) => valueUsd))
  return (
    <>
      {fees.length > 0 ? <Sum funds={totalsOf(fees)} isExact /> : 'None seen'}
      {dollars && `, worth ${inDollars(dollars)}`}
      {bridge.length > 0 && (
        <div>
          and up to <Sum funds={totalsOf(bridge)} isExact /> for Snowbridge
        </div>
      )}
    </>
  )
}

function Details(transfer: Transfer) {
  const { explanation, hops, traps, path, remoteCalls, originChain, destinationChain, movements } = transfer
  const { id, sender, signer, beneficiary, extrinsicHash, extrinsicIndex, evmTransactionHash, fundsState } = transfer
  const { nameOf } = useNetwork()
  const sent = sentOf(byPurpose(transfer.assets, movements).flat())
  const isDust = traps.every((trap) => isTrappedDust(trap, transfer))
  const trapped = traps.length > 0 && (
    <Card title={isDust ? 'A small remainder' : 'Trapped funds'}>
      <Traps traps={traps} isDust={isDust} />
    </Card>
  )
  return (
    <>
      <Card>
        <div class="verdict" role="status">
          <OutcomeBadge transfer={transfer} />
          <h2>
            <bdi>{summaryOf(transfer, nameOf)}</bdi>
          </h2>
          <p>
            <strong>What to do:</strong> {nextStepOf(transfer)}
          </p>
          <p class="muted">{explanation}</p>
        </div>
        <Facts
          facts={{
            Route: (
              <>
                <ChainLink id={originChain.id} /> to{' '}
                {destinationChain ? <ChainLink id={destinationChain.id} /> : 'an unknown chain'}
              </>
            ),
            Sender: <Account account={sender} label={transfer.senderLabel} chain={originChain.id} isWhole />,
            Signer: signer && signer !== sender && (
              <Account account={signer} label={transfer.signerLabel} chain={originChain.id} isWhole />
            ),
            Recipient: (beneficiary ?? fundsState) && (
              <Account account={beneficiary} label={transfer.beneficiaryLabel} chain={destinationChain?.id} isWhole />
            ),
            [fundsState === 'WITH_SENDER' ? 'Meant to send' : 'Sent']: sent.length > 0 && (
              <>
                <Sum funds={sent} isExact />
                {transfer.valueUsd && `, worth ${inDollars(transfer.valueUsd)} then`}
              </>
            ),
            'Fees in all': <Fees {...transfer} />,
            Messages: `${inWords(transfer.status)}${transfer.finalized ? '' : ', in blocks that are not finalized yet'}`,
            Call: transfer.call && <span class="code">{transfer.call}</span>,
            Extrinsic: extrinsicHash && <Explored chain={originChain.id} kind="extrinsic" id={extrinsicHash} />,
            'Extrinsic id': extrinsicIndex !== null && (
              <span class="code">{`${Number(id.split('-')[1])}-${extrinsicIndex}`}</span>
            ),
            'EVM transaction': evmTransactionHash && (
              <Explored
                chain={isEthereum(originChain.id) ? originChain.id : undefined}
                kind="tx"
                id={evmTransactionHash}
              />
            ),
            'First seen': inUtc(transfer.seenAt),
          }}
        />
      </Card>
      {transfer.findings.length > 0 && (
        <Card title="What it did to a backing">
          <Findings findings={transfer.findings.map(({ finding }) => finding)} />
        </Card>
      )}
      {!isDust && trapped}
      {movements.length > 0 && (
        <Card title="Where the money went">
          <Flow transfer={transfer} movements={movements} />
        </Card>
      )}
      {isDust && trapped}
      {movements.some(({ kind }) => kind === 'CLAIMED') && (
        <ClaimedTraps extrinsic={extrinsicHash} executions={hops.flatMap(({ executionId }) => executionId ?? [])} />
      )}
      <div class={path.length + remoteCalls.length > 0 ? 'columns' : undefined}>
        <Card title="Route">{hops.length > 0 ? <Hops hops={hops} /> : <Empty>No message left the origin.</Empty>}</Card>
        <div>
          {path.length > 0 && <Authority {...transfer} />}
          {remoteCalls.map((call) => (
            <RemoteCall key={call.id} {...call} />
          ))}
        </div>
      </div>
    </>
  )
}

function stepInWords({ kind, call, proxyType, threshold, signatories, position }: Transfer['path'][number]): string {
  if (kind === 'PROXY') return `As ${proxyType ? `the ${proxyType}` : 'a'} proxy of`
  if (kind === 'MULTISIG') return `Through the ${threshold} of ${signatories?.length ?? '?'} multisig`
  if (kind === 'BATCH') return `In call ${(position ?? 0) + 1} of a batch, by`
  return kind === 'DERIVATIVE' ? `As its derivative ${position}` : `Through ${call}, as`
}

function Authority({ path, signer, originChain: { id: chain } }: Transfer) {
  return (
    <Card title="Who acted">
      <ol class="steps">
        <li>
          Signed by <Account account={signer} chain={chain} />
        </li>
        {path.map((step, at) => (
          <li key={at}>
            {stepInWords(step)}{' '}
            {step.account ? <Account account={step.account} chain={chain} /> : 'an origin that is not an account'}
            {step.signatories && (
              <small>
                Its signatories:{' '}
                {step.signatories.map((each) => (
                  <span key={each}>
                    <Account account={each} chain={chain} />{' '}
                  </span>
                ))}
              </small>
            )}
          </li>
        ))}
      </ol>
    </Card>
  )
}

function RemoteCall({
  chain,
  pallet,
  method,
  args,
  bytes,
  originKind,
  account,
  accountLabel,
  result,
  events,
}: Transfer['remoteCalls'][number]) {
  const caused = Array.isArray(events) ? events.map(({ name }: { name: string }) => name) : []
  return (
    <Card title="Remote call">
      <Facts
        facts={{
          Call: pallet ? (
            <span class="code">
              {pallet}.{method}
            </span>
          ) : (
            'Not decoded: it has not been seen to reach its chain'
          ),
          On: <ChainName id={chain?.id} />,
          As: account ? <Account account={account} label={accountLabel} chain={chain?.id} /> : originKind,
          Result: <Status status={result} />,
          Events: caused.length > 0 && <span class="code">{caused.join(', ')}</span>,
        }}
      />
      {pallet ? (
        <Copyable label="Its arguments" text={JSON.stringify(args, null, 2)} />
      ) : (
        <Copyable label="Its bytes" text={bytes} />
      )}
    </Card>
  )
}
