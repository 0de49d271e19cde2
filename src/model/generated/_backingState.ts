export enum BackingState {
  BACKED = 'BACKED',
  SURPLUS = 'SURPLUS',
  DEFICIT = 'DEFICIT',
  UNKNOWN = 'UNKNOWN',
}
