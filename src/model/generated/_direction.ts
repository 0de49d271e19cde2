export enum Direction {
  OUT = 'OUT',
  IN = 'IN',
  SELF = 'SELF',
}
