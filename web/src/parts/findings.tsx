// Shows the findings of the audit of backings. A finding says that a change is unexplained, and never who made it.
import { graphql, type ResultOf } from 'waybill-client'
import { Link } from 'wouter-preact'
import { ASSET } from '../api/fragments'
import { inDollars, inUtc } from '../format'
import { Table } from './frame'
import { Amount, Badge, ChainName, Explored } from './values'

export const FINDING = graphql(
  `
    fragment Found on Finding {
      id
      kind
      block
      time
      amount
      valueUsd
      isExpected
      chain {
        id
      }
      backing {
        id
        chain {
          id
        }
        asset {
          ...Label
        }
      }
      transfers(limit: 5) {
        transfer {
          id
        }
      }
    }
  `,
  [ASSET],
)

const KINDS = {
  UNBACKED_MINT: <Badge tone="bad" label="Unexplained mint" />,
  RESERVE_DRAINED: <Badge tone="bad" label="Unexplained fall of a reserve" />,
  BURN: <Badge tone="plain" label="Unexplained burn" />,
  RESERVE_TOPPED_UP: <Badge tone="plain" label="Unexplained rise of a reserve" />,
  STRANDED: <Badge tone="warn" label="Stranded by a failed message" />,
}

export function BackingLink({ id, chain, asset }: ResultOf<typeof FINDING>['backing']) {
  return (
    <Link href={`/backing/${id}`}>
      <bdi class="symbol">{asset.symbol ?? 'An unnamed asset'}</bdi> on{' '}
      {chain ? <ChainName id={chain.id} /> : 'the system chains'}
    </Link>
  )
}

export function Findings({ findings }: { findings: ResultOf<typeof FINDING>[] }) {
  return (
    <Table
      items={findings}
      columns={{
        What: ({ kind, isExpected }) => (isExpected ? <Badge tone="plain" label="Expected mint" /> : KINDS[kind]),
        Amount: ({ amount, valueUsd, backing }) => (
          <>
            <Amount amount={amount} asset={backing.asset} isExact />
            {valueUsd && <small>{inDollars(valueUsd)} then</small>}
          </>
        ),
        Backing: ({ backing }) => <BackingLink {...backing} />,
        Where: ({ chain, block, time }) => (
          <>
            <ChainName id={chain.id} />, <Explored chain={chain.id} kind="block" id={block} />
            <small>{inUtc(time)}</small>
          </>
        ),
        Cause: ({ transfers }) =>
          transfers.length === 0
            ? 'No transfer'
            : transfers.map(({ transfer: { id } }) => (
                <div key={id}>
                  <Link href={`/transfer/${id}`}>A transfer</Link>
                </div>
              )),
      }}
    />
  )
}
