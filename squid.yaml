manifest_version: subsquid.io/v0.1
name: waybill
description: Cross-chain (XCM) transfers on Polkadot

build:
  node_version: '20'

deploy:
  addons:
    postgres:
  init:
    cmd: ['sqd', 'migration:apply']
  processor:
    - name: relay
      cmd: ['sqd', 'process', 'polkadot:0']
    - name: asset-hub
      cmd: ['sqd', 'process', 'polkadot:1000']
    - name: hydration
      cmd: ['sqd', 'process', 'polkadot:2034']
    # The manifest has no other kind of long-running service.
    - name: correlator
      cmd: ['sqd', 'correlate']
    # For Snowbridge, take the marks off these lines and off their chains in assets/waybill.yaml, and set the secret.
    # - name: bridge-hub
    #   cmd: ['sqd', 'process', 'polkadot:1002']
    # - name: ethereum
    #   cmd: ['sqd', 'process', 'ethereum:1']
  # env:
  #   ETHEREUM_RPC: ${{ secrets.ETHEREUM_RPC }}
  api:
    cmd: ['sqd', 'serve']
