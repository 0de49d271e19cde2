import { createContext } from 'preact'
import { useContext, useEffect, useState } from 'preact/hooks'
import { type Client, createClient, type LiveOptions, type TadaDocumentNode, WaybillError } from 'waybill-client'
import { inPlainWords } from './errors'

export interface Answer<Data> {
  data?: Data
  error?: string
  /** True if the error means that the API does not answer. */
  isDisconnected?: boolean
  retry(): void
}

/** However busy the chains are, a page asks no more often than this. */
const QUIET_MS = 1000

export const client = createClient(location.origin)

/**
 * Whether the API is known not to answer. Every query starts again when this changes, so that no page keeps waiting for
 * a request that was lost in the outage.
 */
export const Outage = createContext(false)

/** The last answer stays on the page while a new one is on its way, and while the API does not answer. */
export function useQuery<Data, Variables>(
  document: TadaDocumentNode<Data, Variables>,
  variables: Variables,
  { on, everyMs, through = client }: Pick<LiveOptions, 'on' | 'everyMs'> & { through?: Client } = {},
): Answer<Data> {
  const key = JSON.stringify(variables)
  const [state, setState] = useState<Omit<Answer<Data>, 'retry'> & { key?: string }>({})
  const [attempt, setAttempt] = useState(0)
  const isOutage = useContext(Outage)

  useEffect(() => {
    const abort = new AbortController()
    const { signal } = abort
    function showError(error: Error | undefined) {
      if (signal.aborted) return
      setState((last) => ({
        key,
        data: last.key === key ? last.data : undefined,
        error: error && inPlainWords(error.message),
        isDisconnected: error instanceof WaybillError && error.code === 'DISCONNECTED',
      }))
    }
    async function follow() {
      const onConnection = (_: unknown, error?: Error) => showError(error)
      const answers = through.live(document, variables, { on, everyMs, quietMs: QUIET_MS, signal, onConnection })
      for await (const data of answers) setState({ key, data })
    }
    follow().catch(showError)
    return () => abort.abort()
  }, [document, key, attempt, isOutage])

  return { ...(state.key === key && state), retry: () => setAttempt(attempt + 1) }
}
