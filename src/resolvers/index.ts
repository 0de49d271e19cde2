import { AddressesResolver } from './accounts/addresses'
import { ProxiesResolver } from './accounts/proxies'
import { ChainStatusResolver } from './chains/chain-status'
import { CreditsResolver } from './credits/credits'
import { RouteHealthResolver } from './routes/route-health'
import { AccountStatsResolver } from './stats/accounts'
import { BackingHistoryResolver } from './stats/backings'
import { StatsCoverageResolver } from './stats/coverage'
import { StatsResolver } from './stats/stats'
import { SubscriptionsResolver } from './subscriptions/subscriptions'
import { AccountHistoryResolver } from './transfers/account-history'
import { ClaimCallResolver } from './transfers/claim-call'
import { CsvResolver } from './transfers/csv'
import { SearchResolver } from './transfers/search'
import { TrackResolver } from './transfers/track'
import { TransferPageResolver } from './transfers/transfer-page'

/** A resolver is served once it is listed here. */
export const RESOLVERS = [
  AccountHistoryResolver,
  AccountStatsResolver,
  AddressesResolver,
  BackingHistoryResolver,
  ChainStatusResolver,
  ClaimCallResolver,
  CreditsResolver,
  CsvResolver,
  ProxiesResolver,
  RouteHealthResolver,
  SearchResolver,
  StatsCoverageResolver,
  StatsResolver,
  SubscriptionsResolver,
  TrackResolver,
  TransferPageResolver,
] as const
