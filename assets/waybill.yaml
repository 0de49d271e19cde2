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
