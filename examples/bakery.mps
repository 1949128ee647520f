* A bakery's plan for one morning: how many batches of each product earn the most?
* Ingredients are in kilograms, oven and bench time in hours, and the margin in euros per batch.
NAME bakery
OBJSENSE
    MAX
ROWS
 N  margin
 L  flour
 L  butter
 L  sugar
 L  oven_hours
 L  bench_hours
 G  bread_orders
COLUMNS
    sourdough      margin        46    flour         12
    sourdough      oven_hours  0.75    bench_hours  0.5
    sourdough      bread_orders   1
    baguette       margin        30    flour         10
    baguette       oven_hours   0.5    bench_hours  0.5
    baguette       bread_orders   1
    croissant      margin        62    flour          4
    croissant      butter       2.5    sugar        0.5
    croissant      oven_hours  0.25    bench_hours  1.5
    brioche        margin        48    flour          5
    brioche        butter         2    sugar          1
    brioche        oven_hours   0.5    bench_hours    1
    cinnamon_bun   margin        55    flour          5
    cinnamon_bun   butter         1    sugar          2
    cinnamon_bun   oven_hours   0.5    bench_hours    1
RHS
    rhs            flour        220    butter        20
    rhs            sugar         15    oven_hours    13
    rhs            bench_hours   24    bread_orders  12
BOUNDS
 UP demand         sourdough     10
 LO demand         baguette       4
 UP demand         cinnamon_bun   5
ENDATA
