export { AccountHistoryResolver } from './account-history'
export { TrackResolver } from './track'
