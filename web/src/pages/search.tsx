import { Redirect } from 'wouter-preact'
import { ASSET, ROW } from '../api/fragments'
import { graphql } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { useParameters } from '../parameters'
import { Card, Empty, Loaded, Message, Page } from '../parts/frame'
import { TransferList } from '../parts/transfer-list'
import { Account, AssetLink, ChainLink } from '../parts/values'

const SEARCH = graphql(
  `
    query Search($text: String!) {
      search(text: $text) {
        subject
        account
        problem
        labelled {
          account
          chain
          label
        }
        transfers {
          ...Row
        }
        chains {
          id
        }
        assets {
          ...Label
        }
      }
    }
  `,
  [ROW, ASSET],
)

export function SearchPage() {
  const text = useParameters().get('q').trim()
  return (
    <Page title="Search">
      <Loaded answer={useQuery(SEARCH, { text }, { everyMs: 6000 })}>
        {({ search: { subject, account, problem, labelled, transfers, chains, assets } }) => {
          const others = [
            ...(account
              ? [
                  <>
                    Account <Account account={account} isWhole />
                  </>,
                ]
              : []),
            ...chains.map(({ id }) => (
              <>
                Chain <ChainLink id={id} />
              </>
            )),
            ...assets.map((asset) => (
              <>
                Asset <AssetLink asset={asset} />
              </>
            )),
            ...labelled.map((own) => (
              <>
                Account <Account account={own.account} label={own.label} chain={own.chain ?? undefined} />
              </>
            )),
          ]
          const count = others.length + transfers.length
          if (count === 1 && account) return <Redirect to={`/account/${encodeURIComponent(subject)}`} replace />
          if (count === 1 && transfers[0]) return <Redirect to={`/transfer/${transfers[0].id}`} replace />
          if (count === 0 && problem) return <Message isError>{problem}</Message>
          return (
            <Card>
              {count === 0 && (
                <Empty>
                  Nothing is known as <bdi class="code">{subject}</bdi>. A transfer that was just sent shows here once
                  its block is indexed.
                </Empty>
              )}
              {others.length > 0 && (
                <ul class="results">
                  {others.map((result, at) => (
                    <li key={at}>{result}</li>
                  ))}
                </ul>
              )}
              {transfers.length > 0 && <TransferList items={transfers} />}
            </Card>
          )
        }}
      </Loaded>
    </Page>
  )
}
