// The events and calls of a bridge hub's pallets, with the fields that Waybill reads.
import { type Graft, type Shape, Whole } from './graft'

const choice = (variants: Record<string, Shape | null>) => new Map(Object.entries(variants))

const dispatchLevelResult = choice({ InvalidPayload: null, Dispatched: null, NotDispatched: null })
const result = choice({ Dispatched: new Whole({ dispatchLevelResult }), InvalidNonce: null })

const lanes = (name: string, index: number): Graft => ({
  name,
  index,
  events: {
    MessageAccepted: { laneId: 4, nonce: 'U64' },
    MessagesReceived: new Whole({ lane: 4, receiveResults: [['U64', result]] }),
  },
  calls: { receive_messages_proof: { messagesCount: 'U32' } },
})

const executionHeader = choice({ Deneb: { blockNumber: 'U64', timestamp: 'U64' } })
const proven = { event: { eventLog: { data: 'bytes' }, proof: { executionProof: { executionHeader } } } } as const
const numbered = { id: 32, nonce: 'U64' } as const

export const BRIDGE_PALLETS: Graft[] = [
  lanes('BridgeKusamaMessages', 230),
  lanes('BridgePolkadotMessages', 231),
  {
    name: 'EthereumInboundQueue',
    index: 232,
    events: { MessageReceived: { channelId: 32, nonce: 'U64', messageId: 32 } },
    calls: { submit: proven },
  },
  {
    name: 'EthereumInboundQueueV2',
    index: 233,
    events: { MessageReceived: { nonce: 'U64', messageId: 32 } },
    calls: { submit: proven },
  },
  {
    name: 'EthereumOutboundQueue',
    index: 234,
    events: { MessageQueued: { id: 32 }, MessageAccepted: numbered },
    calls: {},
  },
  {
    name: 'EthereumOutboundQueueV2',
    index: 235,
    events: { MessageQueued: { message: { id: 32 } }, MessageAccepted: numbered, MessageDelivered: { nonce: 'U64' } },
    calls: { submit_delivery_receipt: proven },
  },
]
