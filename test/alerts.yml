# For `promtool test rules`. `well` is a backfill that gains on its head, and a replica that serves; no rule may fire for it.
rule_files: [../assets/alerts.yml]
tests:
  - name: well
    interval: 1m
    input_series:
      - { series: 'up{job="waybill", instance="a"}', values: '1x60' }
      - { series: 'waybill_chain_failing{chain="c"}', values: '0x20 1 1 0x37' }
      - { series: 'waybill_part_starts_total{part="c"}', values: '1x20 2 3x38' }
      - { series: 'waybill_part_dying{part="c"}', values: '0x20 1 0x38' }
      - { series: 'waybill_chain_lag_seconds{chain="c"}', values: '90000-600x60' }
      - { series: 'waybill_chain_at_head{chain="c"}', values: '0x60' }
      - { series: 'waybill_chain_lag_seconds{chain="ended"}', values: '90000+60x60' }
      - { series: 'waybill_chain_at_head{chain="ended"}', values: '1x60' }
      - { series: 'waybill_chain_height{chain="c"}', values: '0+100x60' }
      - { series: 'waybill_chain_finalized_height{chain="c"}', values: '0+100x60' }
      - { series: 'waybill_chain_faults{chain="c"}', values: '3x60' }
      - { series: 'waybill_correlator_backlog', values: '9000-100x60' }
      - { series: 'waybill_api_requests_total{instance="a", result="ok"}', values: '0+1000x60' }
      - { series: 'waybill_api_requests_total{instance="a", result="failed"}', values: '0+1x60' }
      - { series: 'waybill_api_request_seconds_bucket{instance="a", pool="lookup", le="0.1"}', values: '0+99x60' }
      - { series: 'waybill_api_request_seconds_bucket{instance="a", pool="lookup", le="+Inf"}', values: '0+100x60' }
      - { series: 'waybill_api_pool_waiting{instance="a", pool="ad_hoc"}', values: '5x60' }
      - { series: 'waybill_api_pool_busy{instance="a", pool="ad_hoc"}', values: '4x60' }
      - { series: 'waybill_api_pool_size{instance="a", pool="ad_hoc"}', values: '8x60' }
      - { series: 'waybill_api_thread_deaths_total{instance="a"}', values: '0x60' }
      - { series: 'waybill_price_source_failing{source="s"}', values: '1x30 0x30' }
      - { series: 'waybill_backing_recent_findings{backing="b", kind="STRANDED"}', values: '1x60' }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[1h])', eval_time: 1h, exp_samples: [] }

  - name: unwell
    interval: 1m
    input_series:
      - { series: 'up{job="waybill", instance="a"}', values: '0x60' }
      - { series: 'waybill_chain_failing{chain="c"}', values: '1x60' }
      - { series: 'waybill_part_starts_total{part="c"}', values: '0+1x60' }
      - { series: 'waybill_chain_lag_seconds{chain="c"}', values: '0+60x60' }
      - { series: 'waybill_chain_at_head{chain="c"}', values: '0x60' }
      - { series: 'waybill_chain_height{chain="c"}', values: '0+1x60' }
      - { series: 'waybill_chain_finalized_height{chain="c"}', values: '0x60' }
      - { series: 'waybill_chain_faults{chain="c"}', values: '0+1x60' }
      - { series: 'waybill_correlator_backlog', values: '0+100x60' }
      - { series: 'waybill_api_requests_total{instance="a", result="ok"}', values: '0+100x60' }
      - { series: 'waybill_api_requests_total{instance="a", result="failed"}', values: '0+10x60' }
      - { series: 'waybill_api_request_seconds_bucket{instance="a", pool="lookup", le="0.1"}', values: '0+10x60' }
      - { series: 'waybill_api_request_seconds_bucket{instance="a", pool="lookup", le="1"}', values: '0+100x60' }
      - { series: 'waybill_api_request_seconds_bucket{instance="a", pool="lookup", le="+Inf"}', values: '0+100x60' }
      - { series: 'waybill_api_pool_waiting{instance="a", pool="ad_hoc"}', values: '5x60' }
      - { series: 'waybill_api_pool_busy{instance="a", pool="ad_hoc"}', values: '8x60' }
      - { series: 'waybill_api_pool_size{instance="a", pool="ad_hoc"}', values: '8x60' }
      - { series: 'waybill_api_thread_deaths_total{instance="a"}', values: '0x49 1x10' }
      - { series: 'waybill_webhook_lag_seconds{endpoint="e"}', values: '0+60x60' }
      - { series: 'waybill_price_source_failing{source="s"}', values: '1x60' }
      - { series: 'waybill_backing_recent_findings{backing="b", kind="RESERVE_DRAINED"}', values: '1x60' }
    promql_expr_test:
      - expr: 'count(count by (alertname) (ALERTS{alertstate="firing"}))'
        eval_time: 1h
        exp_samples: [{ labels: '{}', value: 14 }]
