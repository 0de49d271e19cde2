import { ASSET, ROW, TRAP } from '../api/fragments'
import { graphql, type ResultOf } from '../api/graphql'
import { useQuery } from '../api/use-query'
import { inUtc, inWords } from '../format'
import { Card, Empty, Facts, Loaded, Page, Table } from '../parts/frame'
import { HOP, Hops } from '../parts/hops'
import { Traps } from '../parts/traps'
import { Account, Amount, ChainName, Copyable, Explored, Provenance, Route, Status } from '../parts/values'

const TRANSFER = graphql(
  `
    query Transfer($id: String!) {
      track(reference: $id) {
        ...Row
        explanation
        fundsState
        expectedAt
        signer
        beneficiary
        call
        extrinsicHash
        evmTransactionHash
        hops(orderBy: [index_ASC]) {
          ...HopDetails
        }
        fees(orderBy: [id_ASC]) {
          id
          kind
          amount
          chain {
            id
          }
          asset {
            ...Label
          }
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
  [ROW, HOP, TRAP, ASSET],
)
const CHANGES = graphql(`
  subscription Changes($id: String!) {
    track(reference: $id) {
      id
    }
  }
`)

type Transfer = ResultOf<typeof TRANSFER>['track'][number]

const FEES = { TRANSACTION: 'The transaction', DELIVERY: 'Sending the message', EXECUTION: 'Running the message' }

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
  const { sender, signer, extrinsicHash, evmTransactionHash } = transfer
  return (
    <>
      <Card>
        <div class="verdict" role="status">
          <h2>
            <Route from={originChain.id} to={destinationChain?.id} />
          </h2>
          <Status status={status} />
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
            Beneficiary: <Account account={transfer.beneficiary} chain={destinationChain?.id} isWhole />,
            Funds: transfer.fundsState && inWords(transfer.fundsState),
            Call: transfer.call && <span class="code">{transfer.call}</span>,
            Extrinsic: extrinsicHash && <Explored chain={originChain.id} kind="extrinsic" id={extrinsicHash} />,
            'EVM transaction': evmTransactionHash && <span class="code">{evmTransactionHash}</span>,
            'First seen': inUtc(transfer.seenAt),
          }}
        />
      </Card>
      {traps.length > 0 && (
        <Card title="Trapped funds">
          <Traps traps={traps} />
        </Card>
      )}
      <div class="columns">
        <Card title="Route">{hops.length > 0 ? <Hops hops={hops} /> : <Empty>No message left the origin.</Empty>}</Card>
        <div>
          <Money {...transfer} />
          {path.length > 0 && <Authority {...transfer} />}
          {remoteCalls.map((call) => (
            <RemoteCall key={call.id} {...call} />
          ))}
        </div>
      </div>
    </>
  )
}

function Money({ assets, fees }: Transfer) {
  const exact = (amount: string | null, asset: Transfer['fees'][number]['asset']) =>
    amount ? <Amount amount={amount} asset={asset} isExact /> : <span class="muted">None seen</span>
  return (
    <>
      {assets.length > 0 && (
        <Card title="Amounts">
          <Table
            items={assets}
            columns={{
              Asset: ({ asset }) => (
                <>
                  <bdi class="symbol">{asset.symbol ?? 'Unnamed'}</bdi> <Provenance asset={asset.id} />
                </>
              ),
              Sent: ({ amountSent, asset }) => exact(amountSent, asset),
              Received: ({ amountReceived, asset }) => exact(amountReceived, asset),
            }}
          />
        </Card>
      )}
      {fees.length > 0 && (
        <Card title="Fees">
          <Table
            items={fees}
            columns={{
              For: ({ kind }) => FEES[kind],
              'Paid on': ({ chain }) => <ChainName id={chain.id} />,
              Amount: ({ amount, asset }) => exact(amount, asset),
            }}
          />
        </Card>
      )}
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
