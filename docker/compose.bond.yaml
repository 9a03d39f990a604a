# On top of compose.yaml and compose.tunnel.yaml: the tunnel also has a faster and cleaner link,
# which is cut in the middle of the file.

services:
  receiver:
    command: [receive-over-cut]

  cut-proxy:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BASE_IMAGE: ${ANYORDER_BASE_IMAGE:-}
        JDK_IMAGE: ${ANYORDER_JDK_IMAGE:-}
    entrypoint: [sh, /role.sh]
    command: [cut-proxy]
    volumes:
      - ./role.sh:/role.sh:ro
      - data:/data
    healthcheck:
      test: [CMD, sh, /role.sh, is-listening]
      interval: 1s
      retries: 60
    environment:
      ANYORDER_LISTEN: ":9000"
      ANYORDER_TO: tunnel-server:9000
      ANYORDER_LOSS: 1%
      ANYORDER_DELAY: 5ms
    depends_on:
      tunnel-server:
        condition: service_healthy

  tunnel-client:
    environment:
      ANYORDER_TO: proxy:9000,cut-proxy:9000
      ANYORDER_EVENTS: /data/events.jsonl
    depends_on:
      cut-proxy:
        condition: service_healthy

  sender:
    environment:
      # Slow enough that the file outlasts the cut.
      ANYORDER_RATE: ${SEND_RATE:-8M}
