# A file crosses a link that loses, reorders, duplicates and corrupts. docker/demo runs this.
# Options are given as ANYORDER_<OPTION>, so that the other files can add to them.

x-anyorder: &anyorder
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      BASE_IMAGE: ${ANYORDER_BASE_IMAGE:-}
      JDK_IMAGE: ${ANYORDER_JDK_IMAGE:-}
  entrypoint: [sh, /role.sh]
  volumes:
    - ./role.sh:/role.sh:ro
    - data:/data

x-listening: &listening
  test: [CMD, sh, /role.sh, is-listening]
  interval: 1s
  retries: 60

services:
  receiver:
    <<: *anyorder
    command: [receive-file]
    healthcheck: *listening
    environment:
      ANYORDER_LISTEN: ":9000"
      # The link is one-way, so parity alone repairs it.
      ANYORDER_SILENT: "true"
      # The receiver makes the key at its start.
      ANYORDER_KEY: /data/link.key
      # The receiver prints the address of its status page.
      ANYORDER_METRICS: receiver:9100
      ANYORDER_STATUS_NAMES: "true"
      # Ends the demo even on a link that lets nothing through.
      ANYORDER_TIMEOUT: ${RECEIVE_TIMEOUT:-60s}

  proxy:
    <<: *anyorder
    command: [proxy]
    healthcheck: *listening
    environment:
      ANYORDER_LISTEN: ":9000"
      ANYORDER_TO: receiver:9000
      ANYORDER_LOSS: ${LINK_LOSS:-10%}
      ANYORDER_BURST: ${LINK_BURST:-1}
      ANYORDER_DELAY: ${LINK_DELAY:-10ms}
      ANYORDER_JITTER: ${LINK_JITTER:-20ms}
      ANYORDER_DUPLICATE: ${LINK_DUPLICATE:-1%}
      ANYORDER_CORRUPT: ${LINK_CORRUPT:-1%}
      ANYORDER_SEED: ${LINK_SEED:-}
    depends_on:
      receiver:
        condition: service_healthy

  sender:
    <<: *anyorder
    command: [send-file]
    environment:
      ANYORDER_TO: proxy:9000
      ANYORDER_KEY: /data/link.key
      ANYORDER_LOSS: ${SEND_LOSS:-15%}
      ANYORDER_BURST: ${SEND_BURST:-1}
      ANYORDER_RATE: ${SEND_RATE:-20M}
    depends_on:
      proxy:
        condition: service_healthy

volumes:
  data:

networks:
  default:
    internal: true
