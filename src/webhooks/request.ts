// Makes one attempt to deliver one event, following Standard Webhooks.
import { createHmac } from 'node:crypto'
import { unescape } from 'node:querystring'
import type { Endpoint } from '../config'
import { fetchFailureOf, retryAfterMsOf } from '../support/net'

const TIMEOUT_MS = 15_000

/** These statuses mean that the whole endpoint is unavailable, and not that it refuses one event. */
const OVERLOADED = [429, 502, 503, 504]

export interface Message {
  id: string
  type: string
  timestamp: Date
  data: object
}

export interface Failure {
  /** The cause contains no part of the URL, and none of the answer's text. */
  cause: string
  isOutage: boolean
  isGone: boolean
  retryAfterMs?: number
}

/** `secrets` are in base64. */
export function signatureOf(secrets: string[], id: string, seconds: number, body: string): string {
  const sign = (secret: string) =>
    createHmac('sha256', Buffer.from(secret, 'base64')).update(`${id}.${seconds}.${body}`).digest('base64')
  return secrets.map((secret) => `v1,${sign(secret)}`).join(' ')
}

/** Resolves to undefined if the endpoint accepted the event. */
export async function post(endpoint: Endpoint, { id, type, timestamp, data }: Message): Promise<Failure | undefined> {
  const body = JSON.stringify({ type, timestamp, data })
  const seconds = Math.floor(Date.now() / 1000)
  const { url, authorization } = withoutUser(endpoint.url)
  const headers = {
    'content-type': 'application/json',
    'user-agent': 'Waybill',
    'webhook-id': id,
    'webhook-timestamp': String(seconds),
    'webhook-signature': signatureOf(endpoint.secrets, id, seconds, body),
    ...(authorization && { authorization }),
  }
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS)
    const response = await fetch(url, { method: 'POST', headers, body, redirect: 'manual', signal })
    await response.body?.cancel().catch(() => undefined)
    return response.ok ? undefined : failureOf(response)
  } catch (error) {
    return { cause: fetchFailureOf(error), isOutage: true, isGone: false }
  }
}

function failureOf({ status, headers }: Response): Failure {
  return {
    cause: `it answered ${status}${status < 400 ? ', and no redirect is followed' : ''}`,
    isOutage: OVERLOADED.includes(status),
    isGone: status === 410,
    retryAfterMs: retryAfterMsOf(headers.get('retry-after')),
  }
}

/** `fetch` refuses a URL that has a user in it. */
function withoutUser(href: string): { url: URL; authorization?: string } {
  const url = new URL(href)
  if (!url.username && !url.password) return { url }
  const authorization = `Basic ${Buffer.from(unescape(`${url.username}:${url.password}`)).toString('base64')}`
  url.username = ''
  url.password = ''
  return { url, authorization }
}
