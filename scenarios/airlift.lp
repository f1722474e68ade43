\ Tonnes of relief supplies delivered in a day. Flights and convoys come in whole numbers.
Maximize
 tonnes: 18 heavy_flights + 7 light_flights + 3 helicopters + 26 convoys + 40 barge
Subject To
 fuel: 9 heavy_flights + 3 light_flights + 2 helicopters + 5 convoys + 6 barge <= 52
 crews: 4 heavy_flights + 2 light_flights + helicopters + 9 convoys + 12 barge <= 38
Bounds
 heavy_flights <= 4
 light_flights <= 6
 helicopters <= 8
 convoys <= 3
General
 heavy_flights light_flights helicopters convoys
Binary
 barge
End
