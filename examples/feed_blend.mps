* The cheapest 100 kg of hen feed. Costs are in euros per kilogram, energy in megajoules, nutrients in kilograms.
* It shows an equality, ranged rows (calcium and fibre) and bounds on both sides.
NAME feed_blend
ROWS
 N  cost
 E  weight
 G  energy
 G  protein
 G  calcium
 L  fibre
COLUMNS
    maize      cost      0.24  weight       1
    maize      energy      14  protein  0.085
    maize      fibre    0.022
    wheat      cost      0.22  weight       1
    wheat      energy    12.8  protein  0.115
    wheat      fibre    0.026
    soy_meal   cost      0.46  weight       1
    soy_meal   energy     9.8  protein   0.46
    soy_meal   calcium  0.003  fibre     0.05
    sunflower  cost      0.29  weight       1
    sunflower  energy     6.5  protein   0.32
    sunflower  calcium  0.004  fibre     0.21
    limestone  cost      0.06  weight       1
    limestone  calcium   0.38
    oil        cost      1.05  weight       1
    oil        energy      36
RHS
    rhs        weight     100  energy    1150
    rhs        protein     17  calcium    3.5
    rhs        fibre      4.5
RANGES
    range      calcium    0.7  fibre        2
BOUNDS
 UP limit      wheat       35
 LO limit      oil        0.5
 UP limit      oil          4
ENDATA
