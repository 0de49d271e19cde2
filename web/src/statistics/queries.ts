import { graphql, type ResultOf } from 'waybill-client'

export const STATS = graphql(`
  query Stats($interval: Interval!, $filter: StatsFilter) {
    statsCoverage {
      from
      to
    }
    all: transferStats(filter: $filter) {
      count
      outcomes {
        outcome
        count
      }
      sentUsd
      unpriced
      medianSeconds
      p95Seconds
    }
    periods: transferStats(interval: $interval, filter: $filter) {
      period
      count
      outcomes {
        outcome
        count
      }
      sentUsd
    }
    routes: transferStats(groupBy: [ROUTE], filter: $filter) {
      origin
      destination
      count
      outcomes {
        outcome
        count
      }
      sentUsd
      unpriced
      medianSeconds
    }
    assets: transferStats(groupBy: [ASSET], filter: $filter) {
      count
      volumes {
        id: asset
        symbol
        decimals
        sent
        sentUsd
        unpriced
      }
    }
    netFlows(filter: $filter) {
      chain
      id: asset
      symbol
      decimals
      net
      netUsd
      unpriced
    }
  }
`)

export type Stats = ResultOf<typeof STATS>

/** The filter must name an asset, so that each group has one volume. */
export const AMOUNTS = graphql(`
  query Amounts($interval: Interval!, $filter: StatsFilter) {
    periods: transferStats(interval: $interval, filter: $filter) {
      period
      volumes {
        sent
      }
    }
    routes: transferStats(groupBy: [ROUTE], filter: $filter) {
      origin
      destination
      volumes {
        sent
      }
    }
  }
`)
