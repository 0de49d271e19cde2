import { isEthereum } from '../../../src/xcm/chain'
import { MOVEMENT, ROW, TRAP } from '../api/fragments'
import { graphql, type ResultOf } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { inDollars, inUtc, inWords } from '../format'
import { Card, Empty, Facts, Loaded, Page } from '../parts/frame'
import { byPurpose } from '../ledger'
import { Flow, Headline } from '../parts/flow'
import { HOP, Hops } from '../parts/hops'
import { Traps } from '../parts/traps'
import { Account, ChainName, Copyable, Explored, Outcome, Route, Status } from '../parts/values'

const TRANSFER = graphql(
  `
    query Transfer($id: String!) {
      track(reference: $id) {
        ...Row
        explanation
        expectedAt
        signer
        call
        extrinsicHash
        extrinsicIndex
        evmTransactionHash
        hops(orderBy: [index_ASC]) {
          ...HopDetails
        }
        movements(orderBy: [index_ASC]) {
          ...Moved
        }
        traps(orderBy: [id_ASC]) {
          ...Trapped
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
          result
          events
        }
      }
    }
  `,
  [ROW, HOP, TRAP, MOVEMENT],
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
            <Card>
              <Empty>No such transfer is known. It shows here as soon as it is indexed.</Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  )
}

function Details(transfer: Transfer) {
  const { status, finalized, explanation, expectedAt, hops, traps, path, remoteCalls, originChain, destinationChain } =
    transfer
  const { id, sender, signer, beneficiary, extrinsicHash, extrinsicIndex, evmTransactionHash, fundsState, movements } =
    transfer
  const route = <Route from={originChain.id} to={destinationChain?.id} />
  const [main, aside] = byPurpose(transfer.assets, movements)
  const hasHeadline = fundsState !== null && transfer.assets.length > 0
  return (
    <>
      <Card>
        <div class="verdict" role="status">
          <h2>{hasHeadline ? <Headline assets={main} status={status} /> : route}</h2>
          <Outcome status={status} fundsState={fundsState} />
          {aside.length > 0 && (
            <div class="aside muted">
              With it, for fees: <Headline assets={aside} status={status} />
            </div>
          )}
          {hasHeadline && <div class="subhead">{route}</div>}
          <p>
            {explanation}
            {expectedAt && ` It is expected at about ${inUtc(expectedAt)}.`}
            {!finalized && ' Its blocks are not finalized yet, so this may change.'}
          </p>
        </div>
        <Facts
          facts={{
            Sender: <Account account={sender} chain={originChain.id} isWhole />,
            Signer: signer && signer !== sender && <Account account={signer} chain={originChain.id} isWhole />,
            Beneficiary: (beneficiary ?? fundsState) && (
              <Account account={beneficiary} chain={destinationChain?.id} isWhole />
            ),
            Funds: fundsState && inWords(fundsState),
            'Value sent': transfer.valueUsd && `${inDollars(transfer.valueUsd)}, at that hour's price`,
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
      {movements.length > 0 && (
        <Card title="Where the money went">
          <Flow movements={movements} beneficiary={beneficiary} />
        </Card>
      )}
      {traps.length > 0 && (
        <Card title="Trapped funds">
          <Traps traps={traps} />
        </Card>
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
            {step.account ? <Account account={step.account} chain={chain} /> : 'an origin that is no account'}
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
          As: account ? <Account account={account} chain={chain?.id} /> : originKind,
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
