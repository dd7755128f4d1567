# Twice the updates that the channel carries.
slot: 1ms
channel: {rate: 256kbit/s}
users:
  - {update-probability: 0.02, size: 200, success-probability: 97%, ack-loss: 3%}
  - {update-probability: 0.02, size: 200, success-probability: 94%, ack-loss: 6%}
  - {update-probability: 0.02, size: 200, success-probability: 91%, ack-loss: 9%}
  - {update-probability: 0.02, size: 200, success-probability: 88%, ack-loss: 12%}
  - {update-probability: 0.02, size: 200, success-probability: 85%, ack-loss: 15%}
  - {update-probability: 0.02, size: 200, success-probability: 82%, ack-loss: 18%}
  - {update-probability: 0.02, size: 200, success-probability: 79%, ack-loss: 21%}
  - {update-probability: 0.02, size: 200, success-probability: 76%, ack-loss: 24%}
  - {update-probability: 0.02, size: 200, success-probability: 73%, ack-loss: 27%}
  - {update-probability: 0.02, size: 200, success-probability: 70%, ack-loss: 30%}
