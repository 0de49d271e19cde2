// Reads the operations that a client sent.
import * as z from 'zod'
import { attempt } from '../../support/errors'
import type { Operation } from '../graphql/tasks'

/** Some clients send an object as JSON inside the JSON, and a GET has no other way. */
function parseIfText(value: unknown): unknown {
  if (typeof value !== 'string') return value
  return value === '' ? null : (attempt<unknown>(() => JSON.parse(value)) ?? value)
}

const persistedQuery = z.object({ version: z.number(), sha256Hash: z.string().max(64) })

const operation = z
  .object({
    // Apollo would treat an empty query as a missing query, although it is a syntax error.
    query: z.preprocess((text) => (text === '' ? ' ' : text), z.string().optional()),
    operationName: z.string().nullish(),
    variables: z.preprocess(parseIfText, z.record(z.string(), z.unknown()).nullish()),
    // Any other extension is ignored.
    extensions: z.preprocess(parseIfText, z.object({ persistedQuery }).optional().catch(undefined)),
  })
  .refine(({ query, extensions }) => query !== undefined || extensions !== undefined, { path: ['query'] })

/** Returns the operation, or the reason why it is not valid. */
export function readOperation(sent: unknown): Operation | string {
  const { data, error } = operation.safeParse(sent)
  if (!data) return error.issues.map(({ path }) => `no valid ${path.join('.') || 'body'}`).join(', ')
  const { query, operationName, extensions } = data
  const variables = data.variables ? attempt(() => JSON.stringify(data.variables)) : undefined
  if (data.variables && !variables) return 'its variables nest too deeply'
  return { query, operationName, variables, persistedQuery: extensions?.persistedQuery }
}
