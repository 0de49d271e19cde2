# The chains that docker-compose.yml and squid.yaml index. Each needs a processor in the one that you use.
chains:
  - id: polkadot:0
    rpc:
      - wss://polkadot-rpc.n.dwellir.com
      - wss://rpc-polkadot.luckyfriday.io
      - wss://dot-rpc.stakeworld.io
  - id: polkadot:1000
    rpc:
      - wss://asset-hub-polkadot-rpc.n.dwellir.com
      - wss://rpc-asset-hub-polkadot.luckyfriday.io
      - wss://dot-rpc.stakeworld.io/assethub
  - id: polkadot:2034
    rpc:
      - wss://hydration-rpc.n.dwellir.com
      - wss://rpc.hydradx.cloud
  # For Snowbridge, set ETHEREUM_RPC, and take the marks off these lines and off their processors.
  # - id: polkadot:1002
  #   rpc:
  #     - wss://bridge-hub-polkadot-rpc.n.dwellir.com
  #     - wss://rpc-bridge-hub-polkadot.luckyfriday.io
  # - id: ethereum:1

# For dollar values and webhooks, take the marks off these lines. See docs/prices.md and docs/webhooks.md.
# prices:
#   sources: [defillama]
# webhooks:
#   - name: wallet
#     url: https://wallet.example/hooks
#     secret: ${WEBHOOK_SECRET}
