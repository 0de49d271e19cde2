// The list of all backings, and the page of one backing.
import { graphql, type ResultOf } from 'waybill-client'
import { ASSET } from '../api/fragments'
import { useQuery } from '../api/use-query'
import { inDollars, inUtc } from '../format'
import { BackingLink, FINDING, Findings } from '../parts/findings'
import { Card, Empty, Facts, Loaded, Message, Page, Table } from '../parts/frame'
import { Account, Amount, Badge, ChainName, Provenance } from '../parts/values'

const REFRESH = { everyMs: 12_000 }
const MOST_BACKINGS = 500
const MOST_FINDINGS = 50

const FIGURES = graphql(
  `
    fragment Figures on Backing {
      id
      state
      reason
      issued
      issuedUsd
      difference
      differenceUsd
      chain {
        id
      }
      asset {
        ...Label
      }
    }
  `,
  [ASSET],
)

const BACKINGS = graphql(
  `
    query Backings($backings: Int!, $findings: Int!) {
      backings(orderBy: [id_ASC], limit: $backings) {
        ...Figures
      }
      findings(orderBy: [time_DESC, id_DESC], limit: $findings) {
        ...Found
      }
    }
  `,
  [FIGURES, FINDING],
)

/** The states, in the order in which the list shows them. */
const STATES = {
  DEFICIT: <Badge tone="bad" label="Deficit" />,
  SURPLUS: <Badge tone="good" label="Surplus" />,
  BACKED: <Badge tone="good" label="Backed" />,
  UNKNOWN: <Badge tone="plain" label="Unknown" />,
}

type Figures = ResultOf<typeof FIGURES>

const rankOf = ({ state }: Figures) => Object.keys(STATES).indexOf(state)

function Valued(props: { amount: string; usd: string | null; asset: Figures['asset']; isSigned?: boolean }) {
  return (
    <>
      <Amount {...props} />
      {props.usd && props.amount !== '0' && <small>{inDollars(props.usd)}</small>}
    </>
  )
}

function LatestFindings({ findings }: { findings: ResultOf<typeof FINDING>[] }) {
  return (
    <Card title={findings.length < MOST_FINDINGS ? 'Findings' : `The latest ${MOST_FINDINGS} findings`}>
      {findings.length > 0 ? (
        <Findings findings={findings} />
      ) : (
        <Empty>No audited block has an unexplained change.</Empty>
      )}
    </Card>
  )
}

export function BackingsPage() {
  return (
    <Page title="Backings">
      <Loaded answer={useQuery(BACKINGS, { backings: MOST_BACKINGS, findings: MOST_FINDINGS }, REFRESH)}>
        {({ backings, findings }) => (
          <>
            <LatestFindings findings={findings} />
            <Card title="What each chain has issued, against its reserves">
              {backings.length === 0 ? (
                <Empty>No supply has been read yet. The audit may be turned off.</Empty>
              ) : (
                <Table
                  items={backings.toSorted((a, b) => rankOf(a) - rankOf(b))}
                  columns={{
                    Backing: (backing) => (
                      <>
                        <BackingLink {...backing} /> <Provenance asset={backing.asset.id} />
                      </>
                    ),
                    State: ({ state }) => STATES[state],
                    Issued: ({ issued, issuedUsd, asset, state }) =>
                      state === 'UNKNOWN' && issued === '0' ? (
                        '–'
                      ) : (
                        <Valued amount={issued} usd={issuedUsd} asset={asset} />
                      ),
                    Difference: ({ difference, differenceUsd, asset, reason }) =>
                      difference === null ? (
                        <small>{reason}</small>
                      ) : (
                        <Valued amount={difference} usd={differenceUsd} asset={asset} isSigned />
                      ),
                  }}
                />
              )}
              {backings.length === MOST_BACKINGS && <p class="muted">Only the first {MOST_BACKINGS} are shown.</p>}
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  )
}

const BACKING = graphql(
  `
    query Backing($id: String!, $findings: Int!) {
      backingById(id: $id) {
        ...Figures
        asOf
        inFlight
        trapped
        findingsTotal
        reserves(orderBy: [id_ASC], limit: 10) {
          id
          account
          accountLabel
          amount
          chain {
            id
          }
        }
        findings(orderBy: [time_DESC, id_DESC], limit: $findings) {
          ...Found
        }
      }
    }
  `,
  [FIGURES, FINDING],
)

export function BackingPage({ id }: { id: string }) {
  return (
    <Page title="Backing">
      <Loaded answer={useQuery(BACKING, { id, findings: MOST_FINDINGS }, REFRESH)}>
        {({ backingById: backing }) =>
          backing ? (
            <>
              <Gap {...backing} />
              <LatestFindings findings={backing.findings} />
              <History {...backing} />
            </>
          ) : (
            <Message>No such backing is known.</Message>
          )
        }
      </Loaded>
    </Page>
  )
}

function Gap(backing: NonNullable<ResultOf<typeof BACKING>['backingById']>) {
  const { asset, chain, reserves, difference, differenceUsd, findingsTotal, reason, asOf } = backing
  const exactly = (amount: string, isSigned = false) => (
    <Amount amount={amount} asset={asset} isSigned={isSigned} isExact />
  )
  const none = reason ? 'Not known' : 'Empty'
  const held = reserves.map((reserve) => (
    <div key={reserve.id}>
      {exactly(reserve.amount)} on <ChainName id={reserve.chain.id} />, in{' '}
      <Account account={reserve.account} label={reserve.accountLabel} chain={reserve.chain.id} />
    </div>
  ))
  return (
    <Card>
      <div class="verdict" role="status">
        {STATES[backing.state]}
        <h2>
          <bdi>{asset.symbol ?? 'An unnamed asset'}</bdi> on {chain ? <ChainName id={chain.id} /> : 'the system chains'}{' '}
          <Provenance asset={asset.id} />
        </h2>
        <p>{reason ?? 'The difference is the reserves, minus what is issued, in flight and trapped.'}</p>
      </div>
      <Facts
        facts={{
          Reserves: held.length > 0 ? held : none,
          Issued: reason && backing.issued === '0' ? 'Not known' : exactly(backing.issued),
          ...(difference !== null && {
            'In flight': exactly(backing.inFlight),
            Trapped: exactly(backing.trapped),
            Difference: (
              <>
                <strong>{exactly(difference, true)}</strong>
                {differenceUsd && difference !== '0' && `, worth ${inDollars(differenceUsd)}`}
              </>
            ),
            'From findings': exactly(findingsTotal, true),
            'The rest': (
              <>
                {exactly(String(BigInt(difference) - BigInt(findingsTotal)), true)}
                <small>
                  This part was there before the audit began, or comes from fees and from blocks that it could not read.
                </small>
              </>
            ),
          }),
          'As of': asOf && inUtc(asOf),
        }}
      />
    </Card>
  )
}

const HISTORY = graphql(`
  query BackingHistory($id: String!) {
    backingHistory(id: $id) {
      id: hour
      issued
      reserves
      inFlight
      trapped
      difference
    }
  }
`)

function History({ id, asset }: Figures) {
  const shown = (amount: string) => <Amount amount={amount} asset={asset} />
  return (
    <Card title="The last seven days, at the end of each hour">
      <Loaded answer={useQuery(HISTORY, { id }, { everyMs: 60_000 })}>
        {({ backingHistory }) => {
          const known = backingHistory.filter(({ difference }) => difference !== null).toReversed()
          if (known.length === 0) return <Empty>The figures could not be compared in any of these hours.</Empty>
          return (
            <Table
              items={known}
              columns={{
                Hour: (hour) => inUtc(hour.id),
                Reserves: ({ reserves }) => shown(reserves),
                Issued: ({ issued }) => shown(issued),
                'In flight': ({ inFlight }) => shown(inFlight),
                Trapped: ({ trapped }) => shown(trapped),
                Difference: ({ difference }) => <Amount amount={difference ?? '0'} asset={asset} isSigned />,
              }}
            />
          )
        }}
      </Loaded>
    </Card>
  )
}
