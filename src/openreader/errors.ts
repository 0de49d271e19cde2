import { GraphQLError } from 'graphql'

/** A fault of the query, which is told to the client as it is. It stands in for Apollo 3's, which OpenReader throws. */
export class UserInputError extends GraphQLError {
  constructor(message: string) {
    super(message, { extensions: { code: 'BAD_USER_INPUT' } })
  }
}
