// Carries out tasks in one thread, on connections of its own.
import { type ApolloServer, HeaderMap } from '@apollo/server'
import {
  execute,
  getArgumentValues,
  getOperationAST,
  getVariableValues,
  type GraphQLError,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  OperationTypeNode,
} from 'graphql'
import { catalogueOf } from '../../db/catalogue'
import type { Model } from '../../openreader'
import type { Reader, SubscribingContext } from '../../resolvers/common/context'
import { Databases } from '../database/databases'
import { fieldsOf, type Question } from '../limits/cost'
import { formatError, overLimit } from '../limits/errors'
import type { Meter } from '../limits/meter'
import type { ApiSettings } from '../limits/settings'
import { type OperationContext, PersistedQueries, startApollo } from './apollo'
import { Documents } from './documents'
import { buildSchema } from './schema'
import { failureOf, type TaskResult, taskResultOf, type Task, variablesOf } from './tasks'

export class Runner {
  private constructor(
    private readonly settings: ApiSettings,
    readonly schema: GraphQLSchema,
    private readonly model: Model,
    readonly documents: Documents,
    readonly persisted: PersistedQueries,
    private readonly apollo: ApolloServer<OperationContext>,
    readonly databases: Databases,
  ) {}

  static async open(settings: ApiSettings, connections: number): Promise<Runner> {
    const { schema, model } = await buildSchema()
    const documents = new Documents(schema, settings)
    const persisted = new PersistedQueries()
    const apollo = await startApollo(schema, documents, persisted, settings)
    const databases = await Databases.open(settings, connections)
    return new Runner(settings, schema, model, documents, persisted, apollo, databases)
  }

  /** Ignore the result if the meter is over its limit, or was stopped from outside. */
  async run(task: Task, meter: Meter): Promise<TaskResult> {
    const session = this.databases.sessionFor(meter)
    const reader = task.push ? this.databases.readerAt(task.push.position, meter) : session
    const context = this.contextOf(reader, meter, task.budget.cost)
    try {
      const outcome = await (task.step === 'answer' ? this.answer(task, context) : this.overSocket(task, context))
      return { ...outcome, spent: { cost: context.report.cost, bytes: meter.size } }
    } finally {
      // An error in one field can end the answer while others are still being read.
      meter.stop()
      // The answer doesn't wait until its snapshot is released.
      void session.close()
    }
  }

  /** Returns the stream of a subscription that has passed its checks. */
  subscribe(field: string, args: Record<string, unknown>, context: SubscribingContext): unknown {
    const definition = this.schema.getSubscriptionType()?.getFields()[field]
    return definition?.subscribe?.(undefined, args, context, {} as GraphQLResolveInfo)
  }

  private contextOf(openreader: Reader, meter: Meter, maxCost: number): OperationContext {
    const { settings, model } = this
    return {
      openreader,
      model,
      catalogue: catalogueOf((text, values) => openreader.rows(text, values)),
      maxRows: settings.maxRows,
      tooManyRows: (fix) => overLimit('maxRows', settings, fix),
      isSample: settings.isSample ?? false,
      meter,
      maxCost,
      report: { cost: 0 },
    }
  }

  /** A GET's parameters are already parsed, so Apollo gets every operation as the body of a POST. */
  private async answer({ operation }: Task, context: OperationContext): Promise<TaskResult> {
    const { query, operationName, persistedQuery } = operation
    const extensions = persistedQuery ? { persistedQuery } : null
    const body = { query, operationName: operationName ?? null, variables: variablesOf(operation) ?? null, extensions }
    const response = await this.apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: 'POST', headers: new HeaderMap(), search: '', body },
      context: () => Promise.resolve(context),
    })
    if (response.body.kind !== 'complete') throw new Error('it asks for an answer in parts')
    const outcome = taskResultOf(response.status ?? 200, response.body.string, context.report.firstError)
    return { ...outcome, headers: Object.fromEntries(response.headers) }
  }

  /** Apollo Server has no WebSocket support, so these operations go directly to graphql, after the same checks. */
  private async overSocket(task: Task, context: OperationContext): Promise<TaskResult> {
    const { query = '', operationName } = task.operation
    const document = this.documents.read(query)
    if (Array.isArray(document)) return this.refusal(400, document)
    const operation = getOperationAST(document, operationName)
    if (!operation) return this.refusal(400, [this.documents.refusalOfName(operationName)])

    const variables = variablesOf(task.operation)
    if (task.step === 'judge') return this.judge({ document, operation, variables }, context)
    const { data, errors } = await execute({
      schema: this.schema,
      document,
      operationName,
      variableValues: variables,
      contextValue: context,
      rootValue: task.push?.notice,
    })
    const told = errors?.map((error) => formatError(error, this.settings))
    return taskResultOf(200, JSON.stringify({ data, errors: told }), told?.[0])
  }

  private judge(question: Question, context: OperationContext): TaskResult {
    const { document, operation, variables } = question
    const refusal = this.documents.refusalOfCost(question, context)
    if (refusal) return this.refusal(400, [refusal])
    const accepted = taskResultOf(200, '{}')
    if (operation.operation !== OperationTypeNode.SUBSCRIPTION) return accepted

    // If the variables are wrong, execute the operation to get its errors, as for a query.
    const { coerced } = getVariableValues(this.schema, operation.variableDefinitions ?? [], variables ?? {})
    const [node] = fieldsOf(operation.selectionSet, document)
    const field = this.schema.getSubscriptionType()?.getFields()[node?.name.value ?? '']
    if (!coerced || !node || !field) return accepted
    return { ...accepted, subscription: { field: field.name, args: getArgumentValues(field, node, coerced) } }
  }

  private refusal(status: number, errors: readonly GraphQLError[]): TaskResult {
    return failureOf(
      status,
      errors.map((error) => formatError(error, this.settings)),
    )
  }
}
