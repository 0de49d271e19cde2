# The chains that docker-compose.yml and squid.yaml index. Each needs a processor in the one that you use.
chains:
  - id: polkadot:0
    rpc: wss://polkadot-rpc.n.dwellir.com
  - id: polkadot:1000
    rpc: wss://asset-hub-polkadot-rpc.n.dwellir.com
  - id: polkadot:2034
    rpc: wss://rpc.hydradx.cloud
