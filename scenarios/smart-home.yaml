# The Open Smart Home data set's sensors. Give its folder with --updates, and links with --links.
speed: 100000
delay: 5ms
ack-loss: 0.1
users:
  - {name: bathroom-panel, topics: [Bathroom_Temperature, Bathroom_Humidity, Bathroom_Virtual_OutdoorTemperature]}
  - {name: bathroom-valve, topics: [Bathroom_ThermostatTemperature, Bathroom_SetpointHistory]}
  - {name: bathroom-light, topics: [Bathroom_Brightness]}
  - {name: kitchen-panel, topics: [Kitchen_Temperature, Kitchen_Humidity, Kitchen_Virtual_OutdoorTemperature]}
  - {name: kitchen-valve, topics: [Kitchen_ThermostatTemperature, Kitchen_SetpointHistory]}
  - {name: kitchen-light, topics: [Kitchen_Brightness]}
  - {name: room-panel, topics: [Room1_Temperature, Room1_Humidity, Room1_Virtual_OutdoorTemperature]}
  - {name: room-valve, topics: [Room1_ThermostatTemperature, Room1_SetpointHistory]}
  - {name: room-light, topics: [Room1_Brightness]}
  - {name: boiler, topics: [Bathroom_SetpointHistory, Kitchen_SetpointHistory, Room1_SetpointHistory]}
