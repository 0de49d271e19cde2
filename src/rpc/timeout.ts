/** How long a node may take over a request. `WAYBILL_RPC_TIMEOUT` gives it in seconds. */
export const TIMEOUT_MS = (Number(process.env.WAYBILL_RPC_TIMEOUT) || 20) * 1000
