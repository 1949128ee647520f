"""Each rule of docs/model-files.md, on the smallest file that shows it. Lines are separated by | here."""

from math import inf

import pytest

from support.model_files import CASES, assert_as_expected, expected_cases, facts, read, refusal

ROWS = "ROWS| N c| L r| G s|"  # lines 1 to 4
COLUMNS = "COLUMNS| x c 1 r 2| y c 3 s 4|"  # lines 5 to 7
BODY = ROWS + COLUMNS
MARKED = ROWS + "COLUMNS| m 'MARKER' 'INTORG'| x c 1| y c 1|"
FIXED = "ROWS| N  c| L  r 1|COLUMNS|    x 1       c         1              r 1       2|"  # lines 1 to 5


def text(lines):
    return (lines + "ENDATA|").replace("|", "\n")


ACCEPTED = [
    (BODY, {"A": [[2, 0], [0, 4]], "c": [1, 3], "sides": [(-inf, 0), (0, inf)], "bounds": [(0, inf)] * 2, "name": ""}),
    ("NAME  two  words |" + BODY, {"name": "two  words"}),
    ("objsense|  maximize|NAME|" + BODY, {"maximize": True}),
    (BODY + "OBJSENSE MAX $ profit|", {"maximize": True}),
    ("*SENSE:Maximize|OBJSENSE|MIN|" + BODY, {"maximize": False}),
    ("OBJSENSE MAX|" + BODY + "RHS| b c 5|", {"offset": -5}),
    ("* Problem: p|OBJSENSE MIN|" + BODY + "RHS| b c 0|", {"offset": 0}),
    ("ROWS| L r| N c| N d|COLUMNS| x c 1 d 2 r 3|RHS| b d inf|", {"c": [1], "rows": ["r"], "offset": 0}),
    ("OBJNAME d|ROWS| N c| N d|COLUMNS| x c 1 d 2|RHS| b c inf d 3|", {"c": [2], "offset": -3}),
    ("ROWS| N c| N d|COLUMNS| x c 1 d 2|RHS| b c 1 d 3|OBJNAME| d|", {"c": [2], "offset": -3}),
    (ROWS + "LAZYCONS 2| E t|LAZYCONS| L u|" + COLUMNS, {"rows": ["r", "s", "t", "u"]}),
    ("ROWS| N c| L r|RHS| b r 1|", {"columns": [], "sides": [(-inf, 1)]}),
    ("ROWS| N c|COLUMNS| x c 0|", {"rows": [], "columns": ["x"]}),
    (ROWS + "COLUMNS| x r 0 s 1e-400 c 1|", {"A": [[0], [0]]}),
    (ROWS + "COLUMNS| x r 1| X r 2| x\xa0\x85\x0c r 3|", {"columns": ["x", "X", "x\xa0\x85\x0c"]}),
    (ROWS + "COLUMNS| x r 1| x\0 r 2| *x r 3|*x r 4|", {"columns": ["x", "x\0", "*x"]}),
    (ROWS + "COLUMNS| SOS r 1| OBJNAME r 2|ROWS r 3|OBJSENSE r 4|indicatorz r 5|", {"A": [[1, 2, 3, 4, 5], [0] * 5]}),
    ("ROWS| N c| L OBJSENSE| L $r $ why|RHS|OBJSENSE 1 $r 2 $s 3|", {"sides": [(-inf, 1), (-inf, 2)]}),
    (BODY + "RANGES| r -2 s -3|RHS| r 10| s 20|", {"sides": [(8, 10), (20, 23)]}),
    ("ROWS| N c| E a| E b| E z|RANGES| R a 2 b -2 z 0|", {"sides": [(0, 2), (-2, 0), (0, 0)]}),
    (BODY + "RHS| b r 1e20 s -INFINITY|RANGES| R r inf s 1e30|", {"sides": [(-inf, inf)] * 2}),
    (BODY + "RHS| b r -inf s 9.9e19|", {"sides": [(-inf, -inf), (9.9e19, inf)]}),
    (BODY + "RHS| b r 1| s 2|", {"sides": [(-inf, 1), (2, inf)]}),
    (BODY + "BOUNDS| MI x 0| UP x 2| PL y|", {"bounds": [(-inf, 2), (0, inf)]}),
    (BODY + "BOUNDS| fr b x $ free| FX y -1 $ fixed|", {"bounds": [(-inf, inf), (-1, -1)]}),
    (ROWS + "COLUMNS| 1 r 1| $y r 1|BOUNDS| FR b 1| MI b $y|", {"bounds": [(-inf, inf)] * 2}),
    (BODY + "BOUNDS| UP b x -1| LO b x -5| UP b y 0|", {"bounds": [(-5, -1), (0, 0)]}),
    (BODY + "BOUNDS| LO b x 0| UP b x -1| LO b y inf|", {"bounds": [(0, -1), (inf, inf)]}),
    (ROWS + "COLUMNS| m 'MARKER' 'INTORG'| m 'marker' 'intend'| x c 1|", {"bounds": [(0, inf)]}),
    ("NAME|SETS|" + BODY + "QCMATRIX r|* none|SOS|ENDATA|notes|RHS| b r 1|QUADOBJ|", {"sides": [(-inf, 0), (0, inf)]}),
    (FIXED, {"columns": ["x 1"], "rows": ["r 1"], "A": [[2]]}),
    ("OBJNAME|    d 1|ROWS| N  c| N  d 1       anything|COLUMNS|    x         d 1       7|", {"c": [7]}),
    (FIXED + "RHS|              r 1       5            $ a long comment, across fields|", {"sides": [(-inf, 5)]}),
    (FIXED + "BOUNDS| MI B 1       x 1| UP           x 1       3|", {"bounds": [(-inf, 3)]}),
    ("|".join(line.ljust(72) + "00000010" for line in FIXED.split("|")) + "|", {"A": [[2]]}),
    (FIXED + "    é è       r 1       3|    é ü     r 1       4|", {"columns": ["x 1", "é è", "é ü"]}),
]

WARNED = [
    ("Diet|by the week|NAME d|" + BODY, "line 1: the text 'Diet' above NAME is skipped (2 cases)", {"name": "d"}),
    ("A diet|" + BODY, "'A diet'", {"c": [1, 3]}),
    ("*SENSE:Maximize|" + BODY, "--maximize", {"maximize": False}),
    ("* Problem:    p|OBJSENSE MIN|" + BODY + "RHS| b c 5|", "GLPK", {"offset": -5}),
    ("ROWS| L r|COLUMNS| x r 1|", "no N row", {"c": [0]}),
    (BODY + "RHS| a r 1| b r 2| s 3| a s 4| d r 5|", "set 'b' is ignored", {"sides": [(-inf, 1), (4, inf)]}),
    (BODY + "BOUNDS| UP a x 1| BV b x| UP b z 1|", "BOUNDS set 'b'", {"bounds": [(0, 1), (0, inf)]}),
    (BODY + " x s 5| z r 6| y r 7|", "line 8: the lines of column 'x'", {"A": [[2, 7, 6], [5, 4, 0]]}),
    (BODY + "BOUNDS| UP b z 1| FR b w|", "'z' is skipped, because COLUMNS has no such column (2 cases)", {}),
    (BODY + "RANGES| R c inf|", "N row 'c'", {"offset": 0}),
    (ROWS + "USERCUTS| L u|COLUMNS| x u 1 r 2|RHS| b u 1|RANGES| R u 1|", "user cut 'u'", {"A": [[2], [0]]}),
    (BODY + "BOUNDS| UP b y -1|", "column 'y' has a negative", {"bounds": [(0, inf), (-inf, -1)]}),
    (BODY + "BOUNDS| UP b x -1| UP b x 2|", "'x' is set twice", {"bounds": [(0, 2), (0, inf)]}),
    (BODY + "BOUNDS| BV b x| LI b y 2|", "integer column 'x'", {"bounds": [(0, 1), (2, inf)]}),
    (MARKED + "BOUNDS| MI b y|", "integer", {"bounds": [(0, 1), (-inf, inf)]}),
    (FIXED + "    M 1                    'MARKER'                 'INTORG'|    y         c         1|", "'y'", {}),
]

REFUSED = [
    ("NAME|OBJSENCE| MAX|" + BODY, 2, "unknown section 'OBJSENCE'"),
    ("OBJSENCE MAX|" + BODY, 1, "'OBJSENCE MAX'"),
    ("NAME|two words|" + BODY, 2, "'two words'"),
    ("NAME| OBJNAME c|" + BODY, 2, "'OBJNAME c'"),
    ("NAME|COLUMNS|" + ROWS, 2, "'COLUMNS' must come after ROWS"),
    (BODY + "LIMITS| b r 1|", 8, "unknown section 'LIMITS'"),
    (FIXED + "LIMITS|", 6, "unknown section 'LIMITS'"),
    (BODY + "RHS|  BOUND|", 9, "unknown section 'BOUND'"),
    ("OBJSENSE UP|NAME|" + BODY, 1, "'UP'"),
    ("OBJSENSE| MAXIMISE|" + BODY, 2, "'MAXIMISE'"),
    ("OBJSENSE|" + BODY, 1, "not followed by MAX or MIN"),
    ("OBJSENSE MAX|" + BODY + "OBJSENSE MIN|", 9, "contradicts"),
    ("OBJNAME r|" + BODY, 1, "'r', but there is no such N row"),
    ("OBJNAME|  z|" + FIXED, 2, "'z', but there is no such N row"),
    ("ROWS| N c| N d|RHS| b d inf|OBJNAME d|", 6, "infinite"),
    (ROWS + " X t|", 5, "row type 'X'"),
    (ROWS + " L t u|", 5, "'u'"),
    (ROWS + "LAZYCONS| L r|", 6, "'r' is declared twice"),
    (BODY + "ROWS| L t|", 9, "ROWS must come before COLUMNS"),
    (ROWS + "BOUNDS| UP b x 1|" + COLUMNS, 8, "COLUMNS must come before BOUNDS"),
    (BODY + "|* note| z r|", 10, "wrong number of fields at 'r'"),
    (BODY + " z r 1 s $ 1|", 8, "wrong number of fields at 's'"),
    (BODY + " z\xa0r 1|", 8, "wrong number of fields"),
    (BODY + " z\xa0r\xa01|", 8, "no-break space"),
    (BODY + " z R 1|", 8, "'R' in COLUMNS is not declared"),
    (BODY + " z r 0 r 0|", 8, "'r' is given twice"),
    (BODY + " x s 1| y r 1| x c 0| y s 1| z z 1|", 10, "'c' is given twice in the same column, 'x'"),
    (BODY + " z r -1e20|", 8, "'-1e20' is infinite"),
    (BODY + " z c inf|", 8, "'inf' is infinite"),
    (BODY + " m 'MARKER' 'SOSORG'|", 8, "'SOSORG'"),
    (BODY + " S1 m 'MARKER' 'SOSORG'|", 8, "'SOSORG'"),
    (BODY + " m 'MARKER' 'OTHER'|", 8, "unknown marker 'OTHER'"),
    (BODY + "RHS| b c 1e20|", 9, "'1e20' is infinite"),
    (BODY + "RHS| b r 1| r 1|", 10, "'r' is given twice"),
    (BODY + "RANGES| a r 1| b r 1 r 2|", 10, "'r' is given twice"),
    (BODY + "RANGES| a r 1| b t 1|", 10, "'t' in RANGES is not declared"),
    (BODY + "BOUNDS| XX b x 1|", 9, "bound type 'XX'"),
    (BODY + "BOUNDS| UP a x 1| si b x 1|", 10, "'si' is semi-continuous"),
    (BODY + "BOUNDS| UP x|", 9, "wrong number of fields"),
    (BODY + "BOUNDS| UP b x|", 9, "'x' is not a number"),
    (BODY + "BOUNDS| UP b x 1 2|", 9, "wrong number of fields at '2'"),
    (BODY + "QCMATRIX r|* note| x x 1|", 8, "QCMATRIX"),
    (BODY + " indicators| IF r x 1|", 8, "INDICATORS"),
    (BODY + "ENDATA|NAME q|QCMATRIX r| x x 1|", 10, "QCMATRIX"),
    ("NAME|SOS| S1 a|" + BODY, 2, "SOS"),
    (FIXED + "    y 1       r 2       1|", 6, "'r 2' in COLUMNS is not declared"),
    (FIXED + "    y 1       r 1       1.23456789012345|", 6, "'1.23456789012345' lies outside the fields"),
    (FIXED + "RHS|    b         r 1       1              c|", 7, "wrong number of fields at 'c'"),
    (FIXED + "BOUNDS| UP b         x 1|", 7, "wrong number of fields at 'x 1'"),
    (FIXED + "BOUNDS| FR b|", 7, "a name is missing"),
    (BODY + " z \x1b[31m\u202e 1|", 8, r"'\x1b[31m\u202e'"),
]


@pytest.mark.parametrize(("lines", "expected"), ACCEPTED)
def test_accepted_without_a_word(lines, expected):
    model, warnings = read(text(lines))
    assert not warnings
    assert {key: facts(model)[key] for key in expected} == expected


@pytest.mark.parametrize(("lines", "words", "expected"), WARNED)
def test_accepted_with_one_warning(lines, words, expected):
    model, (warning,) = read(text(lines))
    assert words in warning
    assert {key: facts(model)[key] for key in expected} == expected


@pytest.mark.parametrize("chunk_bytes", [None, 9])
@pytest.mark.parametrize(("lines", "line", "words"), REFUSED)
def test_refused_with_line_and_word(lines, line, words, chunk_bytes):
    message = refusal(text(lines).replace("\n", "\r\n"), chunk_bytes=chunk_bytes)
    assert message.startswith(f"line {line}: ") and words in message


@pytest.mark.parametrize("lines", [BODY, FIXED, BODY + " z r", FIXED + "RH", BODY + "ENDAT"])
def test_a_file_cut_short_names_endata(lines):
    assert "without ENDATA" in refusal(lines.replace("|", "\n"))


@pytest.mark.parametrize(
    "content", ["", "* note\n", "<html>\n</html>", "mux\n x\nBounds\nSOS\n s1\nEnd", "x y\n" * 20_000]
)
def test_other_text_is_no_mps_file(content):
    assert refusal(content).startswith("not an MPS or LP file")


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("start", ["", "OBJSENSE MAX|", "*SENSE:Maximize|", "* Problem: p|"])
def test_the_callers_sense_overrides_the_files(start, maximize):
    model, warnings = read(text(start + BODY), maximize=maximize)
    assert (model.maximize, model.c.tolist(), warnings) == (maximize, [1, 3], [])


@pytest.mark.parametrize(("comment", "remedy"), [("* Problem: p", "--maximize"), ("*<meta origsense='MAX'>", "-wfmps")])
def test_a_writer_that_loses_the_sense_gets_one_warning(comment, remedy):
    model, (warning,) = read(text(f"{comment}|{BODY}"))
    assert remedy in warning and (model.maximize, model.c.tolist()) == (False, [1, 3])
    assert read(text(f"{comment}|OBJSENSE MAX|{BODY}"))[1] == []


@pytest.mark.parametrize("case", expected_cases(CASES), ids=lambda case: case["file"])
def test_the_sample_files(case):
    assert_as_expected(CASES, case)
