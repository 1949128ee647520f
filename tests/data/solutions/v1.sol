# Objective value = 0.0
# Status = optimal
x 3.0
y 1.0
z 0.0
