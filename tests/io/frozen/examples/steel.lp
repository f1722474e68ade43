\ Thousands of tonnes a month, and profit in thousands.
Maximize
 profit: 90 sheet + 70 beam + 55 wire - 20 blast - 28 arc - 6 coke - 45 bought_coke - 40 late
Subject To
 coking: 0.5 blast - coke - bought_coke <= 0
 melting: 1.1 sheet + 1.05 beam + wire - blast - arc <= 0
 quality: sheet - blast <= 0
 contract: beam + late >= 20
Bounds
 coke <= 40
 bought_coke <= 10
 blast <= 80
 arc <= 50
 sheet <= 55
 beam <= 45
 wire <= 35
End
