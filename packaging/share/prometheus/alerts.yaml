# For daemons that run with --metrics, scraped as the job "anyorder".
groups:
  - name: anyorder
    rules:
      # A tunnel, which alone counts sessions, drops datagrams to slow TCP down.
      - alert: AnyorderDataLost
        expr: |
          increase(anyorder_messages_lost_total[5m]) > 0
          or increase(anyorder_files_lost_total[5m]) > 0
          or increase(anyorder_connections_lost_total[5m]) > 0
          or increase(anyorder_connection_bytes_dropped_total[5m]) > 0
          or (increase(anyorder_datagrams_dropped_total[5m]) > 0 unless anyorder_sessions_opened_total)
          or increase(anyorder_messages_dropped_total[5m]) > 0
          or increase(anyorder_flows_unplaced_total[5m]) > 0
          or increase(anyorder_send_errors_total[5m]) > 0
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} has lost data; see its log"

      # It stays until the files arrive, also across restarts. A later pass gets some time to bring them.
      - alert: AnyorderFilesMissing
        expr: anyorder_files_missing > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} lacks {{ $value }} files; its status page has the list"

      - alert: AnyorderChannelDataLost
        expr: increase(anyorder_channel_losses_total[5m]) > 0 or increase(anyorder_channel_files_lost_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "the channel {{ $labels.channel }} has lost data at {{ $labels.instance }}"

      - alert: AnyorderChannelStopped
        expr: anyorder_channel_failed == 1
        labels:
          severity: critical
        annotations:
          summary: "the channel {{ $labels.channel }} has stopped at {{ $labels.instance }}; see its log"

      # A sender sends at least every 3 s, and an idle tunnel every 15 s. Invalid packets do not count.
      - alert: AnyorderLinkSilent
        expr: |
          increase(anyorder_packets_received_total[2m])
          - increase(anyorder_packets_corrupt_total[2m])
          - increase(anyorder_packets_malformed_total[2m])
          - increase(anyorder_packets_unsupported_total[2m])
          - increase(anyorder_packets_unauthenticated_total[2m])
          - increase(anyorder_packets_stale_total[2m])
          < 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} receives no valid packets"

      # A tunnel's client has the first gauge, and its server the second.
      - alert: AnyorderPathDown
        expr: anyorder_path_up == 0 or anyorder_key_path_up == 0
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "path {{ $labels.path }}{{ with $labels.key }} of {{ . }}{{ end }} is down at {{ $labels.instance }}"

      - alert: AnyorderDown
        expr: up{job="anyorder"} == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      # The gauge is what turns the status page amber.
      - alert: AnyorderParityNearlySpent
        expr: anyorder_loss_ppm / 1e6 and anyorder_parity_nearly_spent == 1
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has little spare parity; set the sender's --loss above {{ $value | humanizePercentage }}"

      - alert: AnyorderSocketOverflow
        expr: increase(anyorder_kernel_drops_total[5m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} reads too slowly; raise net.core.rmem_max, or lower --rate"
