# On top of compose.yaml: every second packet takes a slower and lossier path.

services:
  receiver:
    environment:
      ANYORDER_LISTEN: ":9000,:9001"

  slow-proxy:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        BASE_IMAGE: ${ANYORDER_BASE_IMAGE:-}
        JDK_IMAGE: ${ANYORDER_JDK_IMAGE:-}
    entrypoint: [sh, /role.sh]
    command: [proxy]
    volumes:
      - ./role.sh:/role.sh:ro
      - data:/data
    healthcheck:
      test: [CMD, sh, /role.sh, is-listening]
      interval: 1s
      retries: 60
    environment:
      ANYORDER_LISTEN: ":9000"
      ANYORDER_TO: receiver:9001
      ANYORDER_LOSS: ${SLOW_LINK_LOSS:-30%}
      ANYORDER_DELAY: ${SLOW_LINK_DELAY:-150ms}
      ANYORDER_JITTER: ${SLOW_LINK_JITTER:-50ms}
    depends_on:
      receiver:
        condition: service_healthy

  sender:
    environment:
      ANYORDER_TO: proxy:9000,slow-proxy:9000
      ANYORDER_LOSS: ${SEND_LOSS:-25%}
    depends_on:
      slow-proxy:
        condition: service_healthy
