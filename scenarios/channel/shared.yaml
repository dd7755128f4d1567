# Thirty users of three topics, whose ACKs alone could fill the channel.
slot: 1ms
channel: {rate: 256kbit/s}
topics:
  - {name: a, update-probability: 0.01, size: 200}
  - {name: b, update-probability: 0.01, size: 200}
  - {name: c, update-probability: 0.01, size: 200}
users:
  - {count: 10, topics: a, success-probability: 90%, ack-loss: 10%}
  - {count: 10, topics: b, success-probability: 80%, ack-loss: 20%}
  - {count: 10, topics: c, success-probability: 70%, ack-loss: 30%}
