// Links to block explorers and to Waybill's own pages, which people paste in place of what the page is about.
import { attempt } from '../support/errors'
import { chainAtSubscan } from '../xcm/known-chains'
import { InputError, unwrapped } from './text'

const WITH_SCHEME = /^https?:\/\//i
/** A host with a dot or a port, or nothing, and then a path. */
const WITHOUT_SCHEME = /^(?:localhost(?::\d+)?|[\w-]+(?:\.[\w-]+)+(?::\d+)?)?\/\S/i

const EXPLORER_HOST = /^([\w-]+)\.(?:subscan|statescan)\.io$/

/** The part of a path that stands before the subject. `query` is that of polkadot.js apps. */
const SECTION = /^(?:extrinsic|block|event|account|address|transfer|transaction|tx|query)s?$/i

const HEIGHT_OR_POSITION = /^\d+(-\d+)?$/
const SEPARATOR = /[/#?]/

/** The parameters in which Waybill's search and its list hold their subject. */
const PARAMETERS = ['q', 'asset', 'chain']

/** What the text is about: the text itself, unless it is a link. A block or an extrinsic comes after its chain. */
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
  if (!HEIGHT_OR_POSITION.test(subject)) return unwrapped(subject, name)

  // An event's number is not its extrinsic's, so only its block is known.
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
