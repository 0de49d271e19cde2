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
  api:
    cmd: ['sqd', 'serve']
