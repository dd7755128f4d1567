# The Freshcast station. To see every setting:
#   freshcast-station check --config /etc/freshcast/station.yaml

# The station finds the channel's rate by itself. To set a ceiling, add bit-rate: 256kbit/s.

state-dir: /var/lib/freshcast-station

udp:
  listen: 127.0.0.1:7448    # for real receivers, this gateway's address on their network
  delivery: broadcast       # or multicast or unicast

mqtt:
  embedded: 127.0.0.1:1883  # if a broker runs here, use url: tcp://127.0.0.1:1883 in its place

http:
  listen: 127.0.0.1:9464

# To add one, and then `systemctl reload freshcast-station`:
#   freshcast-station add-user --config /etc/freshcast/station.yaml NAME --topic FILTER
users:
