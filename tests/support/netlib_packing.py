"""Write Netlib's packed format from its tokens."""

SYMBOLS = "".join(chr(code) for code in range(33, 127) if chr(code) not in ":\\")


def _with_tail(value, first_limit):
    """The starting value, below ``first_limit``, and the tail that extends it to ``value``."""
    value, digit = divmod(value, 46)
    tail = SYMBOLS[46 + digit]
    while value >= first_limit:
        value, digit = divmod(value, 46)
        tail = SYMBOLS[digit] + tail
    return value, tail


def index(value):
    first, tail = (value + 23, "") if value < 23 else _with_tail(value, 23)
    return SYMBOLS[first] + tail


def integer(value):
    first, tail = (abs(value) + 6, "") if abs(value) < 6 else _with_tail(abs(value), 6)
    return SYMBOLS[(69 if value < 0 else 46) + 11 + first] + tail


def decimal(mantissa, power):
    """A mantissa of more than nine digits is written as a head of nine and the rest behind a guard digit."""

    def base_92(value):
        return (base_92(value // 92) if value >= 92 else "") + SYMBOLS[value % 92]

    digits = str(abs(mantissa))
    symbols = base_92(int(digits[:9])) + (base_92(int("1" + digits[9:])) if digits[9:] else "")
    return SYMBOLS[(69 if mantissa < 0 else 46) + len(symbols) - 1] + SYMBOLS[power + 50] + symbols


def check_symbol(line):
    checksum = 0
    for letter in line:
        checksum = checksum // 2 + (SYMBOLS.index(letter) if letter in SYMBOLS else 92) + 16384 * (checksum % 2)
    return SYMBOLS[checksum % 92]


def pack(counts, lines, name="PACKED"):
    """``counts`` are the eleven under NAME, and ``lines`` all that follow but the checksum lines."""
    text = ["", f"NAME          {name}", *("".join(f"{n:9}" for n in part) for part in (counts[:8], counts[8:]))]
    for start in range(0, len(lines), 71):
        block = lines[start : start + 71]
        text += [*block, " " + "".join(map(check_symbol, block))]
    return "\n".join(text) + "\n"


def sample(extra_columns=0):
    """The counts and lines of a problem with every part, and the same problem as fixed MPS."""
    table = decimal(-43, -2) + decimal(12345678901, -10)
    rows = ["NCOST", "GROW 1", "EBAL"]
    columns = [
        "8X 1",
        index(1) + index(1) + index(2),
        index(2) + "8Y",
        index(2) + integer(-3) + index(3) + integer(4400),
    ]
    columns += [line for j in range(extra_columns) for line in (f"8Z{j}", index(3) + integer(j + 1))]
    sides = ["8", index(2) + integer(6) + index(1) + integer(2), "8RNG", index(3) + decimal(-15, -1)]
    bounds = ["8BND", index(5) + index(1) + index(1) + index(1) + integer(7) + index(4) + index(2)]
    counts = [3, 2 + extra_columns, 2, 4 + extra_columns, 1, 2, 1, 1, 1, 3, 2]
    extra = "".join(f"    {f'Z{j}':10}BAL       {j + 1}\n" for j in range(extra_columns))
    plain = f"""NAME
ROWS
 N  COST
 G  ROW 1
 E  BAL
COLUMNS
    X 1       COST      -0.43          ROW 1     1.2345678901
    Y         ROW 1     -3             BAL       4400
{extra}RHS
              ROW 1     6              COST      2
RANGES
    RNG       BAL       -1.5
BOUNDS
 MI BND       X 1
 UP BND       X 1       7
 FR BND       Y
ENDATA
"""
    return counts, [table, *rows, *columns, *sides, *bounds], plain
