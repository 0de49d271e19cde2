import { Link, Redirect } from 'wouter-preact'
import { ASSET, ROW } from '../api/fragments'
import { graphql } from 'waybill-client'
import { useQuery } from '../api/use-query'
import { useParameters } from '../parameters'
import { Card, Empty, Loaded, Page } from '../parts/frame'
import { TransferList } from '../parts/transfer-list'
import { Account, ChainName, Provenance } from '../parts/values'

const SEARCH = graphql(
  `
    query Search($text: String!) {
      search(text: $text) {
        subject
        account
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
  const listOf = (filter: Record<string, string>) => `/?${new URLSearchParams(filter).toString()}`
  return (
    <Page title="Search">
      <Loaded answer={useQuery(SEARCH, { text }, { everyMs: 6000 })}>
        {({ search: { subject, account, transfers, chains, assets } }) => {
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
                Chain{' '}
                <Link href={listOf({ chain: id })}>
                  <ChainName id={id} />
                </Link>
              </>
            )),
            ...assets.map(({ id, symbol }) => (
              <>
                Asset{' '}
                <Link href={listOf({ asset: id })}>
                  <bdi>{symbol ?? id}</bdi>
                </Link>{' '}
                <Provenance asset={id} />
              </>
            )),
          ]
          const count = others.length + transfers.length
          if (count === 1 && account) return <Redirect to={`/account/${subject}`} replace />
          if (count === 1 && transfers[0]) return <Redirect to={`/transfer/${transfers[0].id}`} replace />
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
