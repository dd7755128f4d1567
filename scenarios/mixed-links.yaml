# Every user's link is bad in its own way, and there are two packets a slot.
packets-per-slot: 2
users:
  - {name: near, count: 6, update-probability: 0.3, success-probability: 0.98}
  - {name: far, count: 4, update-probability: 0.05, success-probability: 0.25, ack-loss: 0.3}
  - {name: fading, count: 4, update-probability: 0.1, success-probability: 0.8, burst: 15, delay: 20ms}
  - {name: meshed, count: 4, update-probability: 0.1, success-probability: 0.8, delay: 40ms, jitter: 30ms, reorder: 10%, duplicate: 5%}
  - name: moved
    update-probability: 0.02
    success-probability: 0.9
    changes: [{at: 20000, success-probability: 0.3}, {at: 60000, update-probability: 0.2}]
