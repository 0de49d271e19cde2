export enum TransferKind {
  ASSET = 'ASSET',
  TRANSACT = 'TRANSACT',
  OTHER = 'OTHER',
  UNKNOWN = 'UNKNOWN',
}
