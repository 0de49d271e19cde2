// The page of the GraphQL console. It runs in the browser.
import { createTransport } from '@graphiql/toolkit'
import { GraphiQL } from 'graphiql'
import { createClient } from 'graphql-ws'
import { createElement } from 'react'
import { createRoot } from 'react-dom/client'
import 'graphiql/style.css'
import { EXAMPLES } from './examples.js'
import './page.css'

// The editor looks here for its workers, and has one for each language.
globalThis.MonacoEnvironment = {
  getWorker(_, language) {
    const name = ['json', 'graphql'].includes(language) ? language : 'editor'
    return new Worker(new URL(`${name}-worker.js`, import.meta.url), { type: 'module' })
  },
}

const { editor } = await import('monaco-graphql/esm/monaco-editor.js')
// By default the editor takes the Tab key for indenting, which traps a keyboard's user.
editor.onDidCreateEditor((own) => queueMicrotask(() => own.updateOptions({ tabFocusMode: true, wordWrap: 'on' })))

const url = location.origin + location.pathname
const subscriptionClient = createClient({ url: url.replace('http', 'ws') })
const transport = createTransport({ url, subscriptionClient, enableIncrementalDelivery: false })
const defaultTabs = EXAMPLES.map((query) => ({ query }))
const brand = createElement('h1', null, createElement('a', { href: './' }, 'Waybill'))
createRoot(document.getElementById('console')).render(
  createElement(GraphiQL, { transport, defaultTabs, brand, defaultEditorToolsVisibility: false }),
)
