# On top of compose.yaml: a plant's alarms, syslog, CSV exports and backups share one one-way link.

services:
  receiver:
    command: [receive-plant]
    volumes:
      - ./plant:/plant:ro

  sender:
    command: [send-plant]
    volumes:
      - ./plant:/plant:ro
