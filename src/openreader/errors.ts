import { GraphQLError } from 'graphql'

/**
 * An error in the user's query, whose message is sent to the client. This class replaces the Apollo 3 class that
 * OpenReader throws.
 */
export class UserInputError extends GraphQLError {
  constructor(message: string) {
    super(message, { extensions: { code: 'BAD_USER_INPUT' } })
  }
}
