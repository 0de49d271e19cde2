// Patterns that squeeze several actions into one statement. `no-restricted-syntax` forbids them.

const SEARCH = 'CallExpression[callee.property.name=/^(filter|find|findLast|findIndex|some|every)$/] > :function'
const MUTATION = 'CallExpression[callee.property.name=/^(push|pop|shift|unshift|splice|add|set|delete)$/]'

export const SQUEEZED = [
  { selector: 'SequenceExpression', message: 'Give each effect a statement of its own, not a comma.' },
  {
    selector: 'UnaryExpression[operator="void"]:not(ExpressionStatement > *)',
    message: 'Use a block. `void` only marks a promise that nothing waits for.',
  },
  {
    selector: 'AssignmentExpression:not(ExpressionStatement > *, ForStatement > *, ArrowFunctionExpression > *)',
    message: 'Give an assignment a statement of its own.',
  },
  { selector: 'SpreadElement > ObjectExpression', message: 'List these fields in the object itself.' },
  {
    selector:
      ':matches([id.type="ArrayPattern"], [left.type="ArrayPattern"]) > ArrayExpression:matches(.init, .right):not(ForOfStatement > *)',
    message: 'Give each value a line of its own.',
  },
  {
    selector: `${SEARCH} :matches(AssignmentExpression, UpdateExpression, ${MUTATION})`,
    message: 'A test of items must not change anything. Use a loop.',
  },
]

export const UNNAMED_PATTERN = {
  selector: 'Literal[regex]:not(VariableDeclarator > *, Property > *)',
  message: 'Give a regular expression a name that says what it matches.',
}
