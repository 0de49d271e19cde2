import { graphql, type ResultOf } from './graphql'

export const ASSET = graphql(`
  fragment Label on Asset {
    id
    symbol
    decimals
  }
`)

export const ROW = graphql(
  `
    fragment Row on Transfer {
      id
      kind
      status
      finalized
      sender
      seenAt
      originChain {
        id
      }
      destinationChain {
        id
      }
      assets(orderBy: [id_ASC]) {
        asset {
          ...Label
        }
        amountSent
        amountReceived
      }
    }
  `,
  [ASSET],
)

export const TRAP = graphql(
  `
    fragment Trapped on Trap {
      id
      eventId
      amount
      claimed
      claimedAt
      claimer
      claimerAccount
      claimAssets
      claimAssetsEncoded
      chain {
        id
      }
      asset {
        ...Label
      }
      transfer {
        id
      }
    }
  `,
  [ASSET],
)

export type AssetLabel = ResultOf<typeof ASSET>
export type Row = ResultOf<typeof ROW>
export type Trap = ResultOf<typeof TRAP>
