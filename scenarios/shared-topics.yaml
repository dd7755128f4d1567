# Some topics have many users, and one user counts for ten.
ack-delay: 2
ack-loss: 0.1
topics:
  - {name: weather/wind, update-probability: 0.3}
  - {name: weather/rain, update-probability: 0.02}
  - {name: alarm, update-probability: 0.002}
  - {name: tariff, update-probability: 0.05}
users:
  - {name: sign, count: 12, topics: ["weather/#", alarm], success-probability: 0.85}
  - {name: meter, count: 6, topics: [tariff], update-probability: 0.1, success-probability: 0.6}
  - {name: siren, topics: [alarm], update-probability: 0.1, success-probability: 0.7, weight: 10}
