import { graphql, type ResultOf } from 'waybill-client'
import { duration, inUtc, inWords } from '../format'
import { Facts } from './frame'
import { Program } from './program'
import { ChainName, Copyable, Explored, Status } from './values'

export const HOP = graphql(`
  fragment HopDetails on Hop {
    index
    parentIndex
    linkedBy
    status
    error
    transport
    matchedBy
    messageHash
    topic
    lane
    nonce
    bytes
    program
    sentAt
    receivedAt
    durationSeconds
    sentBlock
    receivedBlock
    fromChain {
      id
    }
    toChain {
      id
    }
  }
`)

type Hop = ResultOf<typeof HOP>

const TRANSPORTS = {
  DMP: 'Down from the relay',
  UMP: 'Up to the relay',
  HRMP: 'Between parachains',
  BRIDGE: 'Over a bridge',
}

function Stop({
  chain,
  time,
  block,
  verb,
  unseen,
}: {
  unseen: string
  chain?: string
  time: string | null
  block: number | null
  verb: string
}) {
  return (
    <div class={block === null ? 'stop unseen' : 'stop'}>
      <strong>
        <ChainName id={chain} />
      </strong>
      <span class="muted">
        {block === null ? (
          unseen
        ) : (
          <>
            {verb} in <Explored chain={chain} kind="block" id={block} />
            {time && `, ${inUtc(time)}`}
          </>
        )}
      </span>
    </div>
  )
}

function Message({ hop }: { hop: Hop }) {
  const { status, error, transport, durationSeconds, matchedBy, messageHash, topic, lane, nonce, bytes, program } = hop
  const code = (text: string | null) => text && <span class="code">{text}</span>
  return (
    <div class="message">
      <div>
        {status && <Status status={status} label={status === 'DELIVERED' ? 'Ran' : undefined} />}{' '}
        {error && <strong>{error}. </strong>}
        {TRANSPORTS[transport]}
        {durationSeconds !== null && `, in ${duration(durationSeconds)}`}
      </div>
      <details>
        <summary>Message and program</summary>
        <Facts
          facts={{
            'Matched by': matchedBy && inWords(matchedBy),
            Hash: code(messageHash),
            Topic: code(topic),
            Lane: code(lane),
            Nonce: nonce,
          }}
        />
        {program ? <Program steps={program} /> : <p class="muted">Its program was not seen.</p>}
        {bytes && <Copyable label="Its bytes" text={bytes} />}
      </details>
    </div>
  )
}

/** A hop that follows straight on from the one above shares its stop. A branch, or a hop after a gap, begins anew. */
export function Hops({ hops }: { hops: Hop[] }) {
  return (
    <ol class="hops">
      {hops.map((hop) => {
        const { index, parentIndex, linkedBy, fromChain, toChain } = hop
        const follows = parentIndex === index - 1 && linkedBy === 'EXECUTION'
        const note = linkedBy === 'TOPIC' ? 'Joined by its topic, across chains that are not indexed' : 'Another branch'
        return (
          <li key={index}>
            {!follows && parentIndex !== null && <p class="branch">{note}</p>}
            {!follows && (
              <Stop
                chain={fromChain?.id}
                time={hop.sentAt}
                block={hop.sentBlock}
                verb="Sent"
                unseen="Its send was not seen"
              />
            )}
            <Message hop={hop} />
            <Stop
              chain={toChain?.id}
              time={hop.receivedAt}
              block={hop.receivedBlock}
              verb={hop.status === 'FAILED' ? 'Stopped' : 'Run'}
              unseen="Not seen to run here"
            />
          </li>
        )
      })}
    </ol>
  )
}
