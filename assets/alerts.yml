# Prometheus rules for Waybill. Add this file to `rule_files`, and scrape each API replica as the job `waybill`.
# Every replica reports the same figures of the chains, so those rules take the highest.
groups:
  - name: waybill
    rules:
      - alert: WaybillDown
        expr: up{job="waybill"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.instance }} or its database does not answer.'

      - alert: WaybillChainFailing
        expr: max by (chain) (waybill_chain_failing) == 1
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: '{{ $labels.chain }} is not being indexed. chainStatus has the cause.'

      - alert: WaybillPartKeepsDying
        # The second condition finds a part that does some work each time before it dies.
        expr: >-
          max by (part) (waybill_part_dying) == 1
          or max by (part) (increase(waybill_part_starts_total[15m])) > 4
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'The process for {{ $labels.part }} keeps dying. chainStatus and its log have the cause.'

      - alert: WaybillChainFallingBehind
        # In a backfill the lag is large too, but it shrinks. A chain at the end of its range counts as at its head.
        expr: >-
          max by (chain) (waybill_chain_lag_seconds) > 300
          and max by (chain) (delta(waybill_chain_lag_seconds[10m])) > 0
          and max by (chain) (waybill_chain_at_head) == 0
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.chain }} falls further behind its head.'

      - alert: WaybillFinalityStopped
        expr: >-
          max by (chain) (delta(waybill_chain_finalized_height[15m])) == 0
          and max by (chain) (delta(waybill_chain_height[15m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.chain }} finalizes no blocks, so no transfer on it becomes final.'

      - alert: WaybillNewFaults
        expr: max by (chain) (delta(waybill_chain_faults[30m])) > 0
        labels: { severity: warning }
        annotations:
          summary: 'Parts of blocks of {{ $labels.chain }} could not be read, so transfers may be missing.'

      - alert: WaybillCorrelatorBehind
        expr: max(waybill_correlator_backlog) > 100 and max(delta(waybill_correlator_backlog[15m])) >= 0
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: 'The correlator does not catch up, so statuses are out of date.'

      - alert: WaybillRequestsFailing
        expr: >-
          sum by (instance) (rate(waybill_api_requests_total{result="failed"}[5m]))
          / sum by (instance) (rate(waybill_api_requests_total[5m])) > 0.01
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'Over 1% of requests to {{ $labels.instance }} fail. Its log has the cause.'

      - alert: WaybillLookupsSlow
        expr: >-
          histogram_quantile(0.95, sum by (instance, le) (rate(waybill_api_request_seconds_bucket{pool="lookup"}[5m])))
          > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'On {{ $labels.instance }}, one lookup in 20 takes over a quarter of a second.'

      - alert: WaybillPoolFull
        expr: waybill_api_pool_waiting > 0 and waybill_api_pool_busy == waybill_api_pool_size
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'On {{ $labels.instance }}, requests wait for the pool {{ $labels.pool }}.'

      - alert: WaybillQueryThreadDied
        expr: increase(waybill_api_thread_deaths_total[30m]) > 0
        labels: { severity: warning }
        annotations:
          summary: 'Ad hoc queries ran {{ $labels.instance }} out of memory. Give it more, or lower --max-answer-mb.'

      - alert: WaybillWebhookBehind
        expr: max by (endpoint) (waybill_webhook_lag_seconds) > 900 or max by (endpoint) (waybill_webhook_given_up) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: 'The webhook {{ $labels.endpoint }} does not take its events. `waybill webhooks list` says why.'

      - alert: WaybillPriceSourceFailing
        expr: max by (source) (waybill_price_source_failing) == 1
        for: 45m
        labels: { severity: warning }
        annotations:
          summary: 'The price source {{ $labels.source }} fails, so new transfers may have no value. `waybill doctor` says why.'

      - alert: WaybillBackingLowered
        expr: max by (backing, kind) (waybill_backing_recent_findings{kind=~"UNBACKED_MINT|RESERVE_DRAINED"}) > 0
        labels: { severity: critical }
        annotations:
          summary: 'The backing {{ $labels.backing }} has an unexplained {{ $labels.kind }}. The query `findings` has its block.'
