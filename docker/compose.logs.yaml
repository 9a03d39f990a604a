# On top of compose.yaml: a stream of log lines.

services:
  receiver:
    command: [receive-log]

  sender:
    command: [send-log]
