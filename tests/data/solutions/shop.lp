\* Problem: shop *\

Maximize
 income: + 3 chairs + 4 tables

Subject To
 hours: + chairs + 2 tables <= 8
 wood: + chairs + tables <= 100
 places: + chairs <= 6

End
