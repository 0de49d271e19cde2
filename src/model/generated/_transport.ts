export enum Transport {
  DMP = 'DMP',
  UMP = 'UMP',
  HRMP = 'HRMP',
  BRIDGE = 'BRIDGE',
}
