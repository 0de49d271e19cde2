export enum MatchKey {
  HASH = 'HASH',
  TOPIC = 'TOPIC',
  NONCE = 'NONCE',
}
