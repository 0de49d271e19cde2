export enum MatchKey {
  HASH = 'HASH',
  TOPIC = 'TOPIC',
}
