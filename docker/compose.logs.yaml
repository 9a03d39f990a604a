# On top of compose.yaml: an encrypted stream of log lines. The receiver makes the key at its start.

services:
  receiver:
    command: [receive-log]
    environment:
      ANYORDER_KEY: /data/demo.key

  sender:
    command: [send-log]
    environment:
      ANYORDER_KEY: /data/demo.key
