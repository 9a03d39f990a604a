# Each alert is inactive at first, then fires, then resolves. Samples are a minute apart.
rule_files: [share/prometheus/alerts.yaml]
evaluation_interval: 1m
tests:
  - name: every kind of loss, and not a restart
    interval: 1m
    input_series:
      - {series: 'anyorder_messages_lost_total{job="anyorder", instance="messages_lost"}', values: 0x10 1x20}
      - {series: 'anyorder_files_lost_total{job="anyorder", instance="files_lost"}', values: 0x10 1x20}
      - {series: 'anyorder_connections_lost_total{job="anyorder", instance="connections_lost"}', values: 0x10 1x20}
      - {series: 'anyorder_connection_bytes_dropped_total{job="anyorder", instance="connection_bytes_dropped"}', values: 0x10 1x20}
      - {series: 'anyorder_datagrams_dropped_total{job="anyorder", instance="datagrams_dropped"}', values: 0x10 1x20}
      - {series: 'anyorder_messages_dropped_total{job="anyorder", instance="messages_dropped"}', values: 0x10 1x20}
      - {series: 'anyorder_flows_unplaced_total{job="anyorder", instance="flows_unplaced"}', values: 0x10 1x20}
      - {series: 'anyorder_send_errors_total{job="anyorder", instance="send_errors"}', values: 0x10 1x20}
      - {series: 'anyorder_messages_lost_total{job="anyorder", instance="restarted"}', values: 5x10 0x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: AnyorderDataLost}
      - eval_time: 12m
        alertname: AnyorderDataLost
        exp_alerts:
          - exp_labels: {job: anyorder, instance: messages_lost, severity: critical}
            exp_annotations: {summary: "messages_lost has lost data; see its log"}
          - exp_labels: {job: anyorder, instance: files_lost, severity: critical}
            exp_annotations: {summary: "files_lost has lost data; see its log"}
          - exp_labels: {job: anyorder, instance: connections_lost, severity: critical}
            exp_annotations: {summary: "connections_lost has lost data; see its log"}
          - exp_labels: {job: anyorder, instance: connection_bytes_dropped, severity: critical}
            exp_annotations: {summary: "connection_bytes_dropped has lost data; see its log"}
          - exp_labels: {job: anyorder, instance: datagrams_dropped, severity: critical}
            exp_annotations: {summary: "datagrams_dropped has lost data; see its log"}
          - exp_labels: {job: anyorder, instance: messages_dropped, severity: critical}
            exp_annotations: {summary: "messages_dropped has lost data; see its log"}
          - exp_labels: {job: anyorder, instance: flows_unplaced, severity: critical}
            exp_annotations: {summary: "flows_unplaced has lost data; see its log"}
          - exp_labels: {job: anyorder, instance: send_errors, severity: critical}
            exp_annotations: {summary: "send_errors has lost data; see its log"}
      - {eval_time: 20m, alertname: AnyorderDataLost}
  - name: a silent link, and one with only a wrong key
    interval: 1m
    input_series:
      - {series: 'anyorder_packets_received_total{job="anyorder", instance="silent"}', values: 0+20x10 200x10 220+20x10}
      - {series: 'anyorder_packets_received_total{job="anyorder", instance="wrong_key"}', values: 0+20x32}
      - {series: 'anyorder_packets_unauthenticated_total{job="anyorder", instance="wrong_key"}', values: 0x10 20+20x10 220x10}
      - {series: 'anyorder_packets_unauthenticated_total{job="anyorder", instance="silent"}', values: 0x32}
      - {series: 'anyorder_packets_corrupt_total{job="anyorder", instance="silent"}', values: 0x32}
      - {series: 'anyorder_packets_corrupt_total{job="anyorder", instance="wrong_key"}', values: 0x32}
      - {series: 'anyorder_packets_malformed_total{job="anyorder", instance="silent"}', values: 0x32}
      - {series: 'anyorder_packets_malformed_total{job="anyorder", instance="wrong_key"}', values: 0x32}
      - {series: 'anyorder_packets_unsupported_total{job="anyorder", instance="silent"}', values: 0x32}
      - {series: 'anyorder_packets_unsupported_total{job="anyorder", instance="wrong_key"}', values: 0x32}
      - {series: 'anyorder_packets_stale_total{job="anyorder", instance="silent"}', values: 0x32}
      - {series: 'anyorder_packets_stale_total{job="anyorder", instance="wrong_key"}', values: 0x32}
    alert_rule_test:
      - {eval_time: 9m, alertname: AnyorderLinkSilent}
      - eval_time: 15m
        alertname: AnyorderLinkSilent
        exp_alerts:
          - exp_labels: {job: anyorder, instance: silent, severity: critical}
            exp_annotations: {summary: "silent receives no valid packets"}
          - exp_labels: {job: anyorder, instance: wrong_key, severity: critical}
            exp_annotations: {summary: "wrong_key receives no valid packets"}
      - {eval_time: 26m, alertname: AnyorderLinkSilent}
  - name: a tunnel that has stopped hearing greetings, and not an idle one
    interval: 1m
    input_series:
      - {series: 'anyorder_packets_received_total{job="anyorder", instance="tunnel"}', values: 0+4x10 40x10}
      - {series: 'anyorder_packets_corrupt_total{job="anyorder", instance="tunnel"}', values: 0x21}
      - {series: 'anyorder_packets_malformed_total{job="anyorder", instance="tunnel"}', values: 0x21}
      - {series: 'anyorder_packets_unsupported_total{job="anyorder", instance="tunnel"}', values: 0x21}
      - {series: 'anyorder_packets_unauthenticated_total{job="anyorder", instance="tunnel"}', values: 0x21}
      - {series: 'anyorder_packets_stale_total{job="anyorder", instance="tunnel"}', values: 0x21}
    alert_rule_test:
      - {eval_time: 9m, alertname: AnyorderLinkSilent}
      - eval_time: 15m
        alertname: AnyorderLinkSilent
        exp_alerts:
          - exp_labels: {job: anyorder, instance: tunnel, severity: critical}
            exp_annotations: {summary: "tunnel receives no valid packets"}
  - name: not the drops of a tunnel's congestion control
    interval: 1m
    input_series:
      - {series: 'anyorder_datagrams_dropped_total{job="anyorder", instance="tunnel"}', values: 0+50x10}
      - {series: 'anyorder_sessions_opened_total{job="anyorder", instance="tunnel"}', values: 1x10}
    alert_rule_test:
      - {eval_time: 9m, alertname: AnyorderDataLost}
  - name: a path that is down, and not a short outage
    interval: 1m
    input_series:
      - {series: 'anyorder_path_up{job="anyorder", instance="client", path="1"}', values: 1x15}
      - {series: 'anyorder_path_up{job="anyorder", instance="client", path="2"}', values: 1 1 0 1 1 0x5 1x5}
      - {series: 'anyorder_key_path_up{job="anyorder", instance="server", key="van", path="2"}', values: 1 1 0 1 1 0x5 1x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: AnyorderPathDown}
      - eval_time: 8m
        alertname: AnyorderPathDown
        exp_alerts:
          - exp_labels: {job: anyorder, instance: client, path: "2", severity: warning}
            exp_annotations: {summary: "path 2 is down at client"}
          - exp_labels: {job: anyorder, instance: server, key: van, path: "2", severity: warning}
            exp_annotations: {summary: "path 2 of van is down at server"}
      - {eval_time: 12m, alertname: AnyorderPathDown}
  - name: a daemon that is gone, and not one missed scrape
    interval: 1m
    input_series:
      - {series: 'up{job="anyorder", instance="a"}', values: 1 1 0 1 1 0x5 1x5}
    alert_rule_test:
      - {eval_time: 2m, alertname: AnyorderDown}
      - eval_time: 8m
        alertname: AnyorderDown
        exp_alerts:
          - exp_labels: {job: anyorder, instance: a, severity: critical}
            exp_annotations: {summary: "a does not answer"}
      - {eval_time: 12m, alertname: AnyorderDown}
  - name: a loss above what the blocks stand, and not a passing one
    interval: 1m
    input_series:
      - {series: 'anyorder_loss_ppm{job="anyorder", instance="often"}', values: 90000x60}
      - {series: 'anyorder_loss_ppm{job="anyorder", instance="rare"}', values: 90000x60}
      - {series: 'anyorder_parity_nearly_spent{job="anyorder", instance="often"}', values: 0x10 1x15 0x35}
      - {series: 'anyorder_parity_nearly_spent{job="anyorder", instance="rare"}', values: 0x21 1 0x35}
    alert_rule_test:
      - {eval_time: 9m, alertname: AnyorderParityNearlySpent}
      - eval_time: 22m
        alertname: AnyorderParityNearlySpent
        exp_alerts:
          - exp_labels: {job: anyorder, instance: often, severity: warning}
            exp_annotations: {summary: "often has little spare parity; set the sender's --loss above 9%"}
      - {eval_time: 50m, alertname: AnyorderParityNearlySpent}
  - name: drops in the socket
    interval: 1m
    input_series:
      - {series: 'anyorder_kernel_drops_total{job="anyorder", instance="a"}', values: 0x10 40x20}
    alert_rule_test:
      - {eval_time: 9m, alertname: AnyorderSocketOverflow}
      - eval_time: 12m
        alertname: AnyorderSocketOverflow
        exp_alerts:
          - exp_labels: {job: anyorder, instance: a, severity: warning}
            exp_annotations: {summary: "a reads too slowly; raise net.core.rmem_max, or lower --rate"}
      - {eval_time: 20m, alertname: AnyorderSocketOverflow}
  - name: files that stay missing, and not those that a later pass brings
    interval: 1m
    input_series:
      - {series: 'anyorder_files_missing{instance="a"}', values: 0 5x4 0x4 3x20 0x5}
    alert_rule_test:
      - {eval_time: 12m, alertname: AnyorderFilesMissing}
      - eval_time: 25m
        alertname: AnyorderFilesMissing
        exp_alerts:
          - exp_labels: {instance: a, severity: warning}
            exp_annotations: {summary: "a lacks 3 files; its status page has the list"}
      - {eval_time: 35m, alertname: AnyorderFilesMissing}
  - name: one channel that loses data, and another that stops
    interval: 1m
    input_series:
      - {series: 'anyorder_channel_losses_total{instance="a", channel="alarms"}', values: 0x10 1x20}
      - {series: 'anyorder_channel_files_lost_total{instance="a", channel="backups"}', values: 0x30}
      - {series: 'anyorder_channel_failed{instance="a", channel="alarms"}', values: 0x30}
      - {series: 'anyorder_channel_failed{instance="a", channel="backups"}', values: 0x20 1x10}
    alert_rule_test:
      - eval_time: 12m
        alertname: AnyorderChannelDataLost
        exp_alerts:
          - exp_labels: {instance: a, channel: alarms, severity: warning}
            exp_annotations: {summary: "the channel alarms has lost data at a"}
      - {eval_time: 20m, alertname: AnyorderChannelDataLost}
      - {eval_time: 19m, alertname: AnyorderChannelStopped}
      - eval_time: 22m
        alertname: AnyorderChannelStopped
        exp_alerts:
          - exp_labels: {instance: a, channel: backups, severity: critical}
            exp_annotations: {summary: "the channel backups has stopped at a; see its log"}
