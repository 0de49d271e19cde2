name: waybill

x-waybill: &waybill
  build: .
  environment:
    DB_HOST: db
    DB_PORT: '5432'
    DB_NAME: waybill
    DB_USER: waybill
    DB_PASS: ${DB_PASS:-waybill}
    WAYBILL_LOG: json
    SQD_API_KEY: ${SQD_API_KEY:-}
    ETHEREUM_RPC: ${ETHEREUM_RPC:-}
    PRICES_KEY: ${PRICES_KEY:-}
    WEBHOOK_SECRET: ${WEBHOOK_SECRET:-}
  volumes:
    - ./assets:/app/assets:ro

x-part: &part
  <<: *waybill
  restart: unless-stopped
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  db:
    image: postgres:17.6
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_DB: waybill
      POSTGRES_USER: waybill
      POSTGRES_PASSWORD: ${DB_PASS:-waybill}
    volumes:
      - db:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it sets itself up, the image runs a server that listens only on a socket.
      test: ['CMD', 'pg_isready', '--host', '127.0.0.1', '--username', 'waybill']
      interval: 5s
      retries: 12

  migrate:
    <<: *waybill
    command: ['migrate', '--config', 'assets/waybill.yaml']
    depends_on:
      db:
        condition: service_healthy

  relay:
    <<: *part
    command: ['process', 'polkadot:0', '--config', 'assets/waybill.yaml']

  asset-hub:
    <<: *part
    command: ['process', 'polkadot:1000', '--config', 'assets/waybill.yaml']

  hydration:
    <<: *part
    command: ['process', 'polkadot:2034', '--config', 'assets/waybill.yaml']

  # For Snowbridge, set ETHEREUM_RPC, and take the marks off these lines and off their chains in assets/waybill.yaml.
  # bridge-hub:
  #   <<: *part
  #   command: ['process', 'polkadot:1002', '--config', 'assets/waybill.yaml']
  # ethereum:
  #   <<: *part
  #   command: ['process', 'ethereum:1', '--config', 'assets/waybill.yaml']

  correlator:
    <<: *part
    command: ['correlate', '--config', 'assets/waybill.yaml']

  api:
    <<: *part
    command: ['serve', '--host', '0.0.0.0']
    ports:
      - '127.0.0.1:4350:4350'
    healthcheck:
      test:
        - CMD
        - node
        - --eval
        - fetch('http://127.0.0.1:4350/health').then((response) => process.exit(Number(!response.ok)))
      interval: 15s
      start_period: 30s

  grafana:
    image: grafana/grafana:11.6.0
    profiles: [grafana]
    restart: unless-stopped
    depends_on:
      migrate:
        condition: service_completed_successfully
    environment:
      DB_PASS: ${DB_PASS:-waybill}
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASS:-admin}
    volumes:
      - ./assets/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./assets/grafana/dashboards:/etc/grafana/dashboards:ro
    ports:
      - '127.0.0.1:3000:3000'

volumes:
  db: {}
