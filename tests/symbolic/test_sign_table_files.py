import pytest
from openpyxl import Workbook

from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.declare.model import Model
from nareken_symbolic.syntax.reading.sign_cells import read_sign
from nareken_symbolic.syntax.sign_tables.reader import read_sign_table

EXPECTED = {"t/p": "+", "t/R": "+/-", "alpha/p": "-", "alpha/R": "0"}


@pytest.fixture(scope="module")
def system():
    model = Model("Market")
    t = model.parameter("t", about="tax per unit")
    model.parameter("alpha", about="slope of demand")
    model.parameter("r_bar", tex=r"\bar r")
    model.parameters("q z")
    model.unknown("p", about="price")
    model.define("R", t * model.unknown("x"), about="tax revenue")
    return model.system


def signs(source, system, names=None):
    cells = read_sign_table(source, system, names)
    return {f"{cell.by_label}/{cell.of_label}": cell.sign for cell in cells}


@pytest.mark.parametrize(
    ("sign", "spellings"),
    [
        ("+", ["+", "(+)", "$+$", "'+", '="+"', "> 0", "＋", "↑", r"\textbf{+}", "Positive"]),
        ("-", [*"-‐‑‒–—−", "--", "$-$", "<0", r"\textminus", r"$\downarrow$", "(−)"]),
        ("+/-", ["±", "+/-", "+-", "?", "-/+", "+ / −", r"$\pm$", r"\gtrless 0", "(?)"]),
        (">=0", ["≥0", ">= 0", r"$\geq 0$", "+/0", "⩾ 0"]),
        ("<=0", ["≤0", "<=0", r"\leqslant0", "0/−"]),
        ("0", ["0", "0.0", "0,00", "= 0", "$0$"]),
        (None, ["", "++", "1", "-1", "x", "n/a", "0.01"]),
    ],
)
def test_spellings_of_a_sign(sign, spellings):
    assert {text: read_sign(text) for text in spellings} == dict.fromkeys(spellings, sign)


@pytest.mark.parametrize(
    "text",
    [
        ",p,R\nt,+,+/-\nalpha,-,0\n",
        ",t,alpha\np,+,-\nR,+/-,0\n",
        "p,R\nt,+,+/-\nalpha,-,0\n",
        "parameter;p;R\nt;+;±\nα;−;0\n",
        "\tp\tR\nt\t+\t?\n\\alpha\t–\t0\n",
        " , P , R \n\n T , + , +- \n,,\n ALPHA , - , 0 \n",
        "Table 2: effects\n\n,p,R\nt,+,?\nalpha,-,0\n\nNote: ? is ambiguous, 0 is none.\n",
        "Table 2,,\n,p,R\nt,+,?\nalpha,-,0\n+,rises,\n-,falls,\nSource:,own work,\n",
        ",Effect on,\n,p,R\nt,+,?\nalpha,-,0\n",
        ",Price,Tax revenue\nTax per unit,+,?\nSlope of demand,-,0\n",
        ",Price (p),Revenue (R)\nTax t,+,?\nalpha (slope),-,0\n",
        "What,Symbol,p,R\nThe tax,t,+,?\nThe slope,alpha,-,0\n",
        ",p,R\nPolicy,,\nt,+,?\nTastes,,\nalpha,-,0\n",
        ",p,R,Remarks\nt,+,?,see section 3\nalpha,-,0,\n",
        ",dp,dR\ndt,+,?\ndalpha,-,0\n",
        ",Δp,ΔR\nt ↑,+,?\nIncrease in α,-,0\n",
        ",$p^*$,$R^*$\n$t$,+,?\n$\\alpha$,-,0\n",
        ",∂p/∂·,∂R/∂·\nt,+,?\nalpha,-,0\n",
        ",∂/∂t,\\frac{\\partial}{\\partial \\alpha}\np,+,-\nR,?,0\n",
        "       p   R\nt      +   +/-\nalpha  -   0\n",
        "p R\nt + +/-\nalpha - 0\n",
        "# Effects\n\n| | $p$ | **R** |\n|---|:-:|:-:|\n| t | + | ± |\n| α | \\- | 0 |\n\nNotes.\n",
        r"""\begin{table}\caption{Effects of $t$}
        \begin{tabular}{@{}lcc@{}}\toprule
          & \multicolumn{2}{c}{Effect on} \\ \cmidrule(lr){2-3}
          & $p$ & $R$ \\ \midrule
          $t$ & $+$ & $\pm$ \\ % checked
          $\alpha$ & -- & $0$ \\ \bottomrule
          \multicolumn{3}{l}{\footnotesize Note: $\pm$ is ambiguous.}
        \end{tabular}\end{table}""",
        r"""\begin{tabularx}{\textwidth}{Xcc} & Price &
        \begin{tabular}[c]{@{}c@{}}Tax\\ revenue\end{tabular} \\
        $t$ & + & ? \\ $\alpha$ & - & 0 \end{tabularx}""",
        r"""\begin{array}{c|cc} & t & \alpha \\ \hline p & + & - \\ R & \pm & 0 \end{array}""",
    ],
)
def test_every_layout_gives_the_same_claims(text, system):
    assert signs(text, system) == EXPECTED


def test_a_workbook_with_a_front_sheet(system, tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Signs")
    for row in [["Table 2"], [], [None, None, "p", "R"], [None, "t", "+", "±"]]:
        sheet.append(row)
    sheet.append([None, "alpha", "-", 0])
    book.save(tmp_path / "signs.xlsx")
    assert signs(tmp_path / "signs.xlsx", system) == EXPECTED


def test_a_cell_knows_its_line(system, tmp_path):
    (tmp_path / "signs.csv").write_text("Title\n\n,p\nt,+\nalpha,-\n", encoding="utf-16")
    cells = read_sign_table(tmp_path / "signs.csv", system)
    assert [str(cell.location) for cell in cells] == ["signs.csv:4", "signs.csv:5"]


@pytest.mark.parametrize(
    "text",
    [
        ",p,R\nt,,+\nalpha,-\n",
        "       p   R\nt          +\nalpha  -\n",
        "| | p | R |\n|-|-|-|\n| t | | + |\n| alpha | - | |\n",
    ],
)
def test_an_empty_cell_claims_nothing(text, system):
    assert signs(text, system) == {"t/R": "+", "alpha/p": "-"}


def test_headers_are_formulas_or_latex(system):
    text = ",p - t,R/x\nq+z,+,0\n$\\bar{r}$,-,+\n"
    expected = {"q+z/p-t": "+", "q+z/R/x": "0", "r_bar/p-t": "-", "r_bar/R/x": "+"}
    assert signs(text, system) == expected


def test_the_user_maps_other_headers(system):
    names = {"Prijs": "p", "opbrengst": "R", "heffing": "t"}
    assert signs(",Prijs,Opbrengst\nheffing,+,?\nalpha,-,0\n", system, names) == EXPECTED


def test_the_user_leaves_out_a_row_and_a_column(system):
    text = ",p,Why,R\nt,+,see section 3,?\nWeather,+,,-\nalpha,-,,0\n"
    assert signs(text, system, {"why": None, "Weather": None}) == EXPECTED


def test_subheadings_are_passed_over_if_they_are_no_condition_or_are_skipped(system):
    text = ",p,R\nPolicy\nt,+,?\nIf q > z\nalpha,-,0\nNote: + if dp/dt > 0\n"
    assert signs(text, system, {"If q > z": None}) == EXPECTED


def test_a_declared_name_is_no_decoration():
    model = Model()
    model.parameters("d t")
    model.unknown("p")
    model.unknown("p_star", tex="p^*")
    assert signs(",p^*\nt,+\n", model.system) == {"t/p_star": "+"}
    with pytest.raises(ReadError, match="'dp' does not name one quantity"):
        signs(",dp\nt,+\n", model.system)


def test_a_fall_in_a_parameter_is_not_read_as_a_rise(system):
    for label in ("t ↓", "Decrease in t", "lower t"):
        with pytest.raises(ReadError, match="row 2"):
            signs(f",p\n{label},+\n", system)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",p,R\nt,+,++\nalpha,-,0\n", r"row 2 \(t\), column R: '\+\+' is not a sign"),
        (",p,R\nt,+,#NAME?\nalpha,-,0\n", "in a spreadsheet"),
        (",p,R\nt,+*,-\n* if x is large\n", "A sign with a condition"),
        (",p,Note\nt,+,if x is large\n", "A sign with a condition"),
        (",p,R\nIf q > z\nt,+,?\nIf q < z\nalpha,-,0\n", "row 2: 'If q > z' may limit"),
        (",p,R\nt,+,?\nWhen q is large,,\nalpha,-,0\n", "row 3: .* may limit"),
        ("Table 2: effects of a fall in each parameter\n,p,R\nt,+,?\n", "row 1: .* a fall"),
        ("Decrease in,p,R\nt,+,?\n", "row 1: .* a fall"),
        (",p,R\nt,+,yes\nalpha,-,no\n", "'yes' is not a sign"),
        (",p,R\nt,+,?\nalpha,1,2\n", "row 3"),
        (",p,R\nt,1,2\nalpha,+,?\n", "row 2"),
        (",p,R\nt,+,?\nalpah,-,0\n", "row 3: 'alpah' does not name.*Did you mean alpha"),
        (",p,Wage\nt,+,?\n", "column 3: 'Wage' does not name"),
        (",p,R\nt,+,?\n,-,0\n", "row 3 has signs but no header"),
        (",p,R\nt,+,?\nt,-,0\n", "two headers for t"),
        (",p,R\nx,+,?\n", "parameters along neither side"),
        (",q,z\nt,+,?\n", "either way round"),
        ("p R\nt +\nalpha - 0\n", "do not show which column"),
        ("t,+,?\nalpha,-,0\n", "has no headers"),
        ("a,b\n1,2\n", "no table of signs"),
        (",p,R\nt,+,?\n,x,p\nalpha,-,0\n", "row 3"),
        ("| |p|\n|-|-|\n|t|+|\n\nand\n\n| |R|\n|-|-|\n|t|-|\n", "several sign tables"),
        ("| |p|\n|-|-|\n|t|+|\n\n| |R|\n|-|-|\n|z|-|\n", "several sign tables"),
    ],
)
def test_a_doubtful_table_is_refused(text, message, system):
    with pytest.raises(ReadError, match=message):
        signs(text, system)


@pytest.mark.parametrize(
    "head",
    [
        ",(1),(2)\n,p,p - t",
        ",p,p - t\n,(1),(2)",
        ",(3),(7)\n,p,p - t",
        ",(a),(b)\n,p,p - t",
        ",p,p - t\n,(a),(b)",
        ",(1) p,(2) p - t",
        ",p (1),p - t (2)",
        ",1,2\n,p,p - t",
        ",p,p - t\n,p,p - t",
    ],
)
def test_column_numbers_and_repeated_headers_are_no_factors(head):
    model = Model()
    model.parameters("a b t"), model.unknown("p")
    assert signs(f"{head}\nt,+,-\n", model.system) == {"t/p": "+", "t/p-t": "-"}


def test_two_lines_of_a_header_are_never_multiplied(system):
    with pytest.raises(ReadError, match="'q p' does not name one quantity"):
        signs(",q,z\n,p,R\nt,+,-\n", system)


@pytest.mark.parametrize(
    "text",
    [
        "  Effect of    p     R\n  ----------- --- -----\n  t           \\+   +/-\n"
        "  alpha        -    0\n\n  : Comparative statics of the market\n",
        "========= ========= ===\nEffect of :math:`p` R\n========= ========= ===\n"
        "t         +         ?\nalpha     :math:`-` 0\n========= ========= ===\n",
        "<table><tr><th></th><th>p</th><th>R</th></tr><tr><td>t</td><td>+</td><td>&plusmn;</td>"
        "</tr>\n<tr><td>&alpha;</td><td>&minus;</td><td><b>0</b></td></tr></table>",
    ],
)
def test_tables_from_pandoc(text, system):
    assert signs(text, system) == EXPECTED
