# For `promtool test rules`. Its clock starts at 0, so a timestamp of 0 is the start of a test.
rule_files: [../../config/prometheus-rules.yml]
evaluation_interval: 30m

tests:
  - name: a file that stops changing goes stale, but a nightly sync and an export do not
    interval: 30m
    input_series:
      - {series: 'bugcurve_build_info{version="1"}', values: 1x200}
      - {series: 'bugcurve_last_sync_timestamp_seconds{project="stopped"}', values: 0x200}
      - {series: 'bugcurve_last_forecast_timestamp_seconds{project="stopped"}', values: 0x200}
      - {series: 'bugcurve_stale_timestamp_seconds{project="stopped"}', values: 345600x200}
      - {series: 'bugcurve_last_sync_timestamp_seconds{project="nightly"}', values: 0x47 86400x47 172800x47 259200x47}
      - {series: 'bugcurve_last_forecast_timestamp_seconds{project="nightly"}', values: 0+1800x200}
      - {series: 'bugcurve_stale_timestamp_seconds{project="nightly"}', values: 345600x47 432000x47 518400x120}
      - {series: 'bugcurve_last_sync_timestamp_seconds{project="synced-by-hand"}', values: 0+1800x200}
      - {series: 'bugcurve_last_forecast_timestamp_seconds{project="synced-by-hand"}', values: 0x200}
      - {series: 'bugcurve_stale_timestamp_seconds{project="synced-by-hand"}', values: 345600x200}
      - {series: 'bugcurve_last_sync_timestamp_seconds{project="export"}', values: 0x200}
    alert_rule_test:
      - {alertname: BugcurveSyncStale, eval_time: 95h30m}
      - {alertname: BugcurveForecastStale, eval_time: 95h30m}
      - {alertname: BugcurveMetricsMissing, eval_time: 72h}
      - alertname: BugcurveSyncStale
        eval_time: 96h
        exp_alerts:
          - exp_labels: {project: stopped, severity: critical}
            exp_annotations:
              summary: stopped has had no complete sync for longer than stale_after_days
              description: Do not rely on its verdicts. `bugcurve status` says why.
      - alertname: BugcurveForecastStale
        eval_time: 96h
        exp_alerts:
          - exp_labels: {project: synced-by-hand, severity: critical}
            exp_annotations:
              summary: synced-by-hand is synced, but its forecasts are older than stale_after_days
              description: Check that `bugcurve serve` is running.

  - name: failures, projects with nothing to say, old exports and missing metrics
    interval: 30m
    input_series:
      - {series: 'bugcurve_failing{project="broken"}', values: 1x4}
      - {series: 'bugcurve_failing{project="retried"}', values: 0 0 0 1 0}
      - {series: 'bugcurve_current_releases{project="empty"}', values: 0x4}
      - {series: 'bugcurve_current_releases{project="retried"}', values: 2x4}
      - {series: 'bugcurve_observed_until_timestamp_seconds{project="old"}', values: -2678400x4}
      - {series: 'bugcurve_observed_until_timestamp_seconds{project="recent"}', values: -2419200x4}
      - {series: 'bugcurve_observed_until_timestamp_seconds{project="broken"}', values: -2678400x4}
      - {series: 'bugcurve_stale_after_seconds{project="broken"}', values: 259200x4}
    alert_rule_test:
      - alertname: BugcurveFailing
        eval_time: 90m
        exp_alerts:
          - exp_labels: {project: broken, severity: warning}
            exp_annotations:
              summary: The last sync or run of broken failed
              description: "`bugcurve status` shows the error."
      - alertname: BugcurveNoForecast
        eval_time: 2h
        exp_alerts:
          - exp_labels: {project: empty, severity: warning}
            exp_annotations: {summary: empty has no forecast, description: The report says why.}
      - alertname: BugcurveExportOld
        eval_time: 2h
        exp_alerts:
          - exp_labels: {project: old, severity: info}
            exp_annotations:
              summary: The export behind old is over 30 days old
              description: Its verdicts describe the day it ends. Export again.
      - alertname: BugcurveMetricsMissing
        eval_time: 2h
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Prometheus sees no metrics from bugcurve
              description: Check that /metrics answers, or that the node exporter can read metrics.prom.

  - name: a release that slips back is told of for two days, and one that was never ready is not
    interval: 30m
    input_series:
      - {series: 'bugcurve_release_verdict{project="app",release="1.0",verdict="ready"}', values: 1x47 0x150}
      - {series: 'bugcurve_release_verdict{project="app",release="1.0",verdict="not_ready"}', values: 0x47 1x150}
      - {series: 'bugcurve_release_verdict{project="app",release="2.0",verdict="ready"}', values: 0x198}
      - {series: 'bugcurve_release_verdict{project="app",release="2.0",verdict="not_ready"}', values: 1x198}
    alert_rule_test:
      - {alertname: BugcurveNoLongerReady, eval_time: 23h}
      - alertname: BugcurveNoLongerReady
        eval_time: 25h
        exp_alerts:
          - exp_labels: {project: app, release: "1.0", verdict: not_ready, severity: info}
            exp_annotations: {summary: app 1.0 was ready and no longer is, description: The report gives the reasons.}
      - {alertname: BugcurveNoLongerReady, eval_time: 73h}
