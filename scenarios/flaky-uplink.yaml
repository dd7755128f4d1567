# Most ACKs are lost, and the rest come late and out of order.
ack-loss: 0.6
delay: 20ms
jitter: 40ms
users:
  - {name: busy, count: 5, update-probability: 0.25, success-probability: 0.9}
  - {name: calm, count: 10, update-probability: 0.01, success-probability: 0.6}
