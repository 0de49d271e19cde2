import type { TadaDocumentNode } from 'gql.tada'
import { type DocumentNode, print } from 'graphql'
import { createClient } from 'graphql-ws'
import { useEffect, useState } from 'preact/hooks'

export interface Answer<Data> {
  data?: Data
  error?: string
  retry(): void
}

interface Renewal {
  /** A subscription, each push of which has the query asked again. */
  on?: [subscription: object, variables?: Record<string, unknown>]
  everyMs?: number
}

/** However busy the chains are, a page asks no more often than this. */
const QUIET_MS = 1000

const sockets = createClient({
  url: `${location.origin.replace('http', 'ws')}/graphql`,
  retryAttempts: Infinity,
  shouldRetry: () => true,
  retryWait: () => new Promise((resolve) => setTimeout(resolve, 2000)),
})

export async function ask<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: Variables,
  signal?: AbortSignal,
): Promise<Data> {
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: print(document), variables }),
    signal,
  }
  const answer = await fetch('/graphql', request)
    .then((response) => response.json() as Promise<{ data?: Data; errors?: { message: string }[] }>)
    .catch(() => Promise.reject(new Error("Waybill doesn't answer. Check that it is running.")))
  if (answer.errors || !answer.data) throw new Error(answer.errors?.[0]?.message ?? 'Waybill gave no data.')
  return answer.data
}

/** The last answer stays while a new one is on its way, or can't be had. */
export function useQuery<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: Variables,
  { on, everyMs }: Renewal = {},
): Answer<Data> {
  const key = JSON.stringify(variables)
  const [state, setState] = useState<{ key?: string; data?: Data; error?: string }>({})
  const [attempt, setAttempt] = useState(0)

  useEffect(() => {
    const abort = new AbortController()
    const { signal } = abort
    let isBusy = false
    let isStale = false
    async function renew() {
      isStale = true
      if (isBusy) return
      for (isBusy = true; isStale && !signal.aborted; await new Promise((resolve) => setTimeout(resolve, QUIET_MS))) {
        isStale = false
        await ask(document, variables, signal).then(
          (data) => signal.aborted || setState({ key, data }),
          ({ message }: Error) =>
            signal.aborted ||
            setState((last) => ({ key, data: last.key === key ? last.data : undefined, error: message })),
        )
      }
      isBusy = false
    }
    const wake = () => {
      void renew()
    }
    wake()
    const timer = everyMs && setInterval(wake, everyMs)
    // The query itself reports what is wrong, so a subscription that fails needs no words of its own.
    const sink = { next: wake, error: () => undefined, complete: () => undefined }
    const stop = on && sockets.subscribe({ query: print(on[0] as DocumentNode), variables: on[1] }, sink)
    return () => {
      abort.abort()
      clearInterval(timer)
      stop?.()
    }
  }, [document, key, attempt])

  return { ...(state.key === key && state), retry: () => setAttempt(attempt + 1) }
}
