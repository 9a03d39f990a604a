# On top of compose.yaml: a two-way tunnel repairs loss in both directions. Inside it the file is
# sent without parity of its own, and the receiver's confirmation comes back.

x-tunnel: &tunnel
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      BASE_IMAGE: ${ANYORDER_BASE_IMAGE:-}
      JDK_IMAGE: ${ANYORDER_JDK_IMAGE:-}
  entrypoint: [sh, /role.sh]
  command: [tunnel]
  volumes:
    - ./role.sh:/role.sh:ro
    - data:/data
  healthcheck:
    test: [CMD, sh, /role.sh, is-listening]
    interval: 1s
    retries: 60

services:
  receiver:
    environment:
      ANYORDER_SILENT: "false"

  tunnel-server:
    <<: *tunnel
    environment:
      ANYORDER_LISTEN: ":9000"
      ANYORDER_UDP_OUT: receiver:9000
      ANYORDER_KEY: /data/tunnel.key
    depends_on:
      receiver:
        condition: service_healthy

  proxy:
    environment:
      ANYORDER_TO: tunnel-server:9000
    depends_on:
      tunnel-server:
        condition: service_healthy

  tunnel-client:
    <<: *tunnel
    environment:
      ANYORDER_UDP_IN: ":9000"
      ANYORDER_METRICS: tunnel-client:9100
      ANYORDER_STATUS_NAMES: "true"
      ANYORDER_TO: proxy:9000
      ANYORDER_KEY: /data/tunnel.key
      ANYORDER_LOSS: ${SEND_LOSS:-15%}
      ANYORDER_BURST: ${SEND_BURST:-1}
    depends_on:
      proxy:
        condition: service_healthy

  sender:
    environment:
      ANYORDER_TO: tunnel-client:9000
      ANYORDER_LOSS: "0%"
      ANYORDER_BURST: "1"
      ANYORDER_OUTAGE: 0s
      ANYORDER_CONFIRM: "true"
      ANYORDER_MTU: "1200"
    depends_on:
      tunnel-client:
        condition: service_healthy
