# Pictures and logs share a 256 kbit/s link with small readings.
bit-rate: 256kbit/s
delay: 10ms
ack-loss: 0.05
users:
  - {name: camera, update-probability: 0.05, size: 48KiB, success-probability: 0.85}
  - {name: log, count: 2, update-probability: 0.01, size: 5KiB, success-probability: 0.7}
  - {name: reading, count: 12, update-probability: 0.1, size: 40, success-probability: 0.8}
