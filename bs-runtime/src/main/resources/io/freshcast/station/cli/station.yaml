# A Freshcast station. Paths are relative to this file.
# `freshcast-station check` lists every setting.

# The station finds the channel's rate by itself. To set a ceiling, add bit-rate: 256kbit/s.

state-dir: state

udp:
  listen: 127.0.0.1:7448    # for real receivers, this gateway's address on their network
  delivery: broadcast       # or multicast or unicast

mqtt:
  embedded: 127.0.0.1:1883  # publishers connect here; or, in its place, url: tcp://broker:1883

http:
  listen: 127.0.0.1:9464    # the dashboard, /metrics, /healthz and /api/status

# `freshcast-station add-user NAME --topic FILTER` adds to this list, and makes the key.
users:
