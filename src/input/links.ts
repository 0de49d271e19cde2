// Links to block explorers and to Waybill's own pages, which people paste in place of what the page is about.
import { attempt } from '../support/errors'
import { chainAtSubscan } from '../xcm/known-chains'
import { InputError, unwrapped } from './text'

const WITH_SCHEME = /^https?:\/\//i
/** Matches a link with no scheme: an optional host that has a dot or a port, and then a path. */
const WITHOUT_SCHEME = /^(?:localhost(?::\d+)?|[\w-]+(?:\.[\w-]+)+(?::\d+)?)?\/\S/i

const EXPLORER_HOST = /^([\w-]+)\.(?:subscan|statescan)\.io$/

/** Matches the segment of a path that comes before the subject. polkadot.js apps uses `query`. */
const SECTION = /^(?:extrinsic|block|event|account|address|transfer|transaction|tx|query|xcm_message|xcm_transfer)s?$/i

/** Subscan names a message by a network and then its hash, or by an id of 20 bytes that only Subscan can resolve. */
const SUBSCAN_MESSAGE = /^[a-z]+-(?:((?:0x)?[0-9a-f]{64})|[0-9a-f]{40})$/i

const HEIGHT_OR_POSITION = /^\d+(-\d+)?$/
const SEPARATOR = /[/#?]/

/** The parameters in which Waybill's search and its list hold their subject. */
const PARAMETERS = ['q', 'asset', 'chain']

/**
 * Returns the subject of a link, or the text itself if it is not a link. A block or an extrinsic is returned after its
 * chain's name.
 */
export function subjectOf(given: string, name: string): string {
  const text = unwrapped(given, name)
  const url = urlIn(text)
  if (!url) return text

  const parts = (url.pathname + url.hash).split(SEPARATOR).map(decoded)
  const at = parts.findLastIndex((part, index) => SECTION.test(part) && Boolean(parts[index + 1]))
  const subject = at < 0 ? PARAMETERS.map((key) => url.searchParams.get(key)).find(Boolean) : parts[at + 1]
  if (!subject) {
    throw new InputError(
      `${name} is a link to no transfer, extrinsic, block or account. Paste a hash or an address from that page.`,
    )
  }
  if (at < 0) return subjectOf(subject, name)
  const message = SUBSCAN_MESSAGE.exec(subject)
  if (message?.[1]) return message[1]
  if (message) {
    throw new InputError(
      `${name} names a message by Subscan's own id, which is not on any chain. Open that page, and paste its message hash or its extrinsic's link instead.`,
    )
  }
  if (!HEIGHT_OR_POSITION.test(subject)) return unwrapped(subject, name)

  // An event's number differs from its extrinsic's number, so a link to an event tells only the block.
  const position = parts[at]?.toLowerCase().startsWith('event') ? subject.split('-')[0] : subject
  const site = EXPLORER_HOST.exec(url.hostname)?.[1]
  return site ? `${chainAtSubscan(site) ?? site} ${position}` : `${position}`
}

function urlIn(text: string): URL | undefined {
  if (!WITH_SCHEME.test(text) && !WITHOUT_SCHEME.test(text)) return undefined
  const whole = WITH_SCHEME.test(text) ? text : `https://${text.startsWith('/') ? 'localhost' : ''}${text}`
  return URL.canParse(whole) ? new URL(whole) : undefined
}

function decoded(part: string): string {
  return attempt(() => decodeURIComponent(part)) ?? part
}
