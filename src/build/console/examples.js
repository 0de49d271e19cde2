// The console opens with one tab for each of these examples. Each one works on any database.
export const EXAMPLES = [
  `# The book icon describes every field.
query Latest {
  transferPage(first: 5) {
    items {
      id
      extrinsicHash
      outcome
      originChain { name }
      destinationChain { name }
      explanation
    }
  }
}
`,
  `# Replace the reference with a hash or an id from the tab "Latest".
query Track {
  track(reference: "polkadot:1000-0007392940-000016") {
    outcome
    isFinal
    explanation
    assets {
      asset { symbol decimals }
      amountSent
      amountReceived
    }
  }
}
`,
  `# This shows the latest transfer, and then each change.
subscription Live {
  transferUpdates(recent: 1) {
    state
    transfer { id outcome isFinal }
  }
}
`,
  `# To read on, pass nextCursor as "after".
query Credits {
  credits(first: 5) {
    items {
      id
      account
      asset { id symbol decimals }
      amount
      locked
    }
    nextCursor
  }
}
`,
]
