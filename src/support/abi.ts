// The helpers for Ethereum's ABI that Waybill takes from viem. The build copies their code into this module's output,
// so users don't install viem. Import them from here, and never from the package.
export {
  decodeAbiParameters,
  decodeEventLog,
  encodeAbiParameters,
  keccak256,
  pad,
  parseAbi,
  parseAbiParameters,
  sha256,
  stringToHex,
  toEventSelector,
} from 'viem/utils'
