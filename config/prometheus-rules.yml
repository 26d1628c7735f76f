# Alerts on bugcurve's metrics. List this file under `rule_files` in prometheus.yml.
groups:
  - name: bugcurve
    rules:
      - alert: BugcurveMetricsMissing
        expr: absent(bugcurve_build_info)
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: Prometheus sees no metrics from bugcurve
          description: Check that /metrics answers, or that the node exporter can read metrics.prom.

      # These two compare the moment that every output goes by with the clock, so they fire even when bugcurve has
      # stopped and the file no longer changes.
      - alert: BugcurveSyncStale
        expr: >
          time() >= bugcurve_stale_timestamp_seconds
          unless bugcurve_last_sync_timestamp_seconds > bugcurve_last_forecast_timestamp_seconds
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.project }} has had no complete sync for longer than stale_after_days"
          description: Do not rely on its verdicts. `bugcurve status` says why.

      - alert: BugcurveForecastStale
        expr: >
          time() >= bugcurve_stale_timestamp_seconds
          and bugcurve_last_sync_timestamp_seconds > bugcurve_last_forecast_timestamp_seconds
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.project }} is synced, but its forecasts are older than stale_after_days"
          description: Check that `bugcurve serve` is running.

      - alert: BugcurveFailing
        expr: bugcurve_failing == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "The last sync or run of {{ $labels.project }} failed"
          description: "`bugcurve status` shows the error."

      - alert: BugcurveNoForecast
        expr: bugcurve_current_releases == 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.project }} has no forecast"
          description: The report says why.

      # A file has no stale_after_seconds: it keeps its verdicts however old it is.
      - alert: BugcurveExportOld
        expr: time() - bugcurve_observed_until_timestamp_seconds > 30 * 86400 unless bugcurve_stale_after_seconds
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "The export behind {{ $labels.project }} is over 30 days old"
          description: Its verdicts describe the day it ends. Export again.

      - alert: BugcurveNoLongerReady
        expr: >
          bugcurve_release_verdict{verdict="not_ready"} == 1
          and ignoring (verdict) max_over_time(bugcurve_release_verdict{verdict="ready"}[2d]) == 1
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.project }} {{ $labels.release }} was ready and no longer is"
          description: The report gives the reasons.
