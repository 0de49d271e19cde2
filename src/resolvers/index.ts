export { AccountHistoryResolver } from './account-history'
export { TrackResolver } from './track'
export { AddressesResolver } from './addresses'
export { ProxiesResolver } from './proxies'
