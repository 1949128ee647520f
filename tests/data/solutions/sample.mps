NAME sample
ROWS
 N  cost
 L  cap
 G  need
COLUMNS
    x  cost  -3  cap   1
    y  cost  -1  cap   1
    y  need   1
    z  cost   1  cap   1
    z  need   1
RHS
    rhs  cost  -10  cap  4
    rhs  need    1
ENDATA
