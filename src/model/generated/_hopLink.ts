export enum HopLink {
  CALL = 'CALL',
  EXECUTION = 'EXECUTION',
  TOPIC = 'TOPIC',
}
