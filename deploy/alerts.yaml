# For a scrape job named trust-registry; docs/operations.md has its settings.
groups:
  - name: trust-registry
    rules:
      - alert: TrustRegistryDown
        expr: up{job="trust-registry"} == 0 or absent(up{job="trust-registry"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The registry or its database is down, or the scrape token has ended.
      - alert: TrustRegistryCannotWrite
        expr: trust_registry_writable == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: A revocation could not be recorded.
      - alert: TrustRegistryHistoryShrank
        expr: trust_registry_history_events < max_over_time(trust_registry_history_events[1d])
        labels: { severity: critical }
        annotations:
          summary: The history has lost events, as after a restore without them.
      - alert: TrustRegistryDiskLow
        expr: trust_registry_disk_low == 1
        labels: { severity: warning }
        annotations:
          summary: New connections and imports are refused until there is room.
      - alert: TrustRegistryErrors
        expr: >-
          sum by (instance) (rate(trust_registry_http_request_duration_seconds_count{status=~"5.."}[5m]))
          / sum by (instance) (rate(trust_registry_http_request_duration_seconds_count[5m])) > 0.05
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: More than one request in twenty fails.
      - alert: TrustRegistrySlow
        expr: >-
          histogram_quantile(0.99, sum by (instance, le)
          (rate(trust_registry_http_request_duration_seconds_bucket{route=~"/didcomm|/authorization"}[5m]))) > 0.5
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: One query in a hundred takes over half a second.
      - alert: TrustRegistryRefusedSignIns
        expr: >-
          sum(increase(trust_registry_http_request_duration_seconds_count{route=~"/(admin|api)/.*", status="401"}[15m])) > 50
        labels: { severity: warning }
        annotations:
          summary: Someone may be guessing tokens. The log has their address.
      - alert: TrustRegistryWebhooksFailing
        expr: trust_registry_webhooks_disabled > 0 or delta(trust_registry_webhook_deliveries{state="failed"}[1h]) > 0
        labels: { severity: warning }
        annotations:
          summary: A receiver is not hearing of revocations.
