# Prometheus alert rules for Tenantry. Name this file under `rule_files`, and scrape every node's
# `metrics_listen` in a job called `tenantry`. The thresholds are starting points: fit them to
# your traffic.
#
# `increase` misses the first value of a series that appears late. So where one occurrence
# matters, a rule also asks whether the series is new: `x > 0 unless x offset 10m`.
groups:
  - name: tenantry-requests
    rules:
      - alert: TenantryNodeDown
        expr: up{job="tenantry"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} does not answer Prometheus."

      - alert: TenantryNoNodeUp
        expr: absent(up{job="tenantry"} == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No node answers Prometheus.

      - alert: TenantryUnavailable
        expr: |
          sum by (job, instance) (rate(tenantry_request_seconds_count{status="503"}[5m]))
            / sum by (job, instance) (rate(tenantry_request_seconds_count[5m])) > 0.01
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} answers over 1% of requests with 503. Check the database."

      - alert: TenantryInternalErrors
        expr: |
          increase(tenantry_request_seconds_count{status="500"}[10m]) > 0
            or (tenantry_request_seconds_count{status="500"} > 0
              unless tenantry_request_seconds_count{status="500"} offset 10m)
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} answered with 500. Its log has the cause."

      - alert: TenantrySlowRequests
        expr: |
          histogram_quantile(0.99,
            sum by (job, instance, le) (rate(tenantry_request_seconds_bucket[5m]))) > 1
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "Over 1% of requests to {{ $labels.instance }} take more than a second."

  - name: tenantry-sign-ins
    rules:
      - alert: TenantryFailedSignInSurge
        expr: sum by (job) (rate(tenantry_events_total{type="login.failed"}[5m])) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Over 60 sign-ins fail a minute. Someone may be guessing passwords.

      - alert: TenantryLockoutSurge
        expr: sum by (job) (increase(tenantry_events_total{type="account.locked"}[15m])) > 10
        labels: { severity: warning }
        annotations:
          summary: Over 10 accounts were locked in 15 minutes.

      - alert: TenantryHashQueueLong
        expr: avg_over_time(tenantry_hash_queue_length[5m]) > 20
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Sign-ins queue for a core on {{ $labels.instance }}. Add cores or nodes."

      - alert: TenantryHashQueueFull
        expr: |
          increase(tenantry_hash_queue_refusals_total[10m]) > 0
            or (tenantry_hash_queue_refusals_total > 0
              unless tenantry_hash_queue_refusals_total offset 10m)
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} refused sign-ins because its hash queue was full."

  - name: tenantry-storage
    rules:
      - alert: TenantryDatabaseFailing
        expr: |
          increase(tenantry_database_failures_total[10m]) > 0
            or (tenantry_database_failures_total > 0
              unless tenantry_database_failures_total offset 10m)
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} found the database away, read-only or too slow."

      # The second condition leaves out a quiet node, whose queries are its background work.
      - alert: TenantryCacheMisses
        expr: |
          sum by (job, instance) (rate(tenantry_database_queries_total[10m]))
            > sum by (job, instance) (rate(tenantry_request_seconds_count[10m]))
          and sum by (job, instance) (rate(tenantry_request_seconds_count[10m])) > 100
        for: 30m
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.instance }} makes more than one database query per request."

      # Writes share a commit when they arrive while the one before is under way.
      - alert: TenantryWritesQueueing
        expr: rate(tenantry_changes_total[5m]) / rate(tenantry_commits_total[5m]) > 20
        for: 15m
        labels: { severity: info }
        annotations:
          summary: "Over 20 writes wait for each commit on {{ $labels.instance }}."

      - alert: TenantryRedisDown
        expr: tenantry_redis_up == 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.instance }} has no Redis: revocations are slow, and rate limits count per node."

      - alert: TenantryRedisFailing
        expr: increase(tenantry_redis_failures_total[10m]) > 0
        labels: { severity: info }
        annotations:
          summary: "Redis failed or refused a command from {{ $labels.instance }}."

  - name: tenantry-background
    rules:
      - alert: TenantryJobFailed
        expr: |
          increase(tenantry_jobs_total{outcome="failed"}[10m]) > 0
            or (tenantry_jobs_total{outcome="failed"} > 0
              unless tenantry_jobs_total{outcome="failed"} offset 10m)
        labels: { severity: warning }
        annotations:
          summary: "An import or another long job failed on {{ $labels.instance }}."

      - alert: TenantryMailFailing
        expr: |
          sum by (job) (increase(tenantry_mail_attempts_total{outcome!="sent"}[30m]))
            / sum by (job) (increase(tenantry_mail_attempts_total[30m])) > 0.25
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: Over a quarter of the attempts to send mail fail.

      # The receivers are the tenants' own, so some failures are normal.
      - alert: TenantryWebhooksFailing
        expr: |
          sum by (job) (increase(tenantry_webhook_attempts_total{outcome!="delivered"}[30m]))
            / sum by (job) (increase(tenantry_webhook_attempts_total[30m])) > 0.5
        for: 30m
        labels: { severity: info }
        annotations:
          summary: Over half of the attempts to deliver a webhook fail.
