# 20 % loss and 30 ms of delay each way: for setting the lab beside the simulator.
delay: 30ms
ack-loss: 0.2
users:
  - {name: calm, count: 4, update-probability: 0.03, success-probability: 0.8}
  - {name: busy, count: 6, update-probability: 0.25, success-probability: 0.8}
