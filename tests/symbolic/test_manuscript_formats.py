"""Each format of a manuscript gives the same steps, and a fault costs only what needs it."""

import json
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nareken as nk
from nareken_symbolic.core.errors import ReadError
from nareken_symbolic.manuscript.formats import word
from nareken_symbolic.manuscript.reading import read_manuscript

MARKDOWN = r"""# A loan

```{r, fig.cap='`x` is $y = 1$'}
stop("$$ never = run $$")
```

It costs $5 or $6. Let

$$
y = a x + b
$$ (line)

Solving {eq}`line` gives

```{math}
:label: solved
x = \frac{y + b}{a}
```
"""
BEAMER = r"""\documentclass{beamer}
\NewDocumentCommand{\of}{o m}{\IfValueT{#1}{#1}#2}
\input{gone}
\begin{document}\begin{frame}{A loan}
Let \begin{equation} y = \of[a]{x} + b \label{line} \end{equation}
and $$ z = \missing{x} $$ Solving \eqref{line} gives
\[ \pause x =
   \frac{y + b}{a} \]
\end{frame}\end{document}
"""


def run(text):
    return f"<m:r><m:t>{text}</m:t></m:r>"


def word_file(path, *paragraphs):
    spaces = (
        'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" '
        'xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math"'
    )
    body = "".join(
        f"<w:p><m:oMathPara><m:oMath>{p}</m:oMath></m:oMathPara></w:p>"
        if p.startswith("<")
        else f"<w:p><w:r><w:t>{p}</w:t></w:r></w:p>"
        for p in paragraphs
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "word/document.xml", f"<w:document {spaces}><w:body>{body}</w:body></w:document>"
        )
    return path


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def checked(path, **options):
    return nk.check(nk.Manuscript(path), workers=1, time_limit=120, **options)


@pytest.mark.parametrize(
    ("suffix", "line", "premise"),
    [("md", 17, 10), ("tex", 8, 5), ("ipynb", 25, 18), ("docx", 4, 2)],
)
def test_the_slip_is_found_in_every_format(tmp_path, suffix, line, premise):
    if suffix == "docx":
        fraction = f"<m:f><m:num>{run('y+b')}</m:num><m:den>{run('a')}</m:den></m:f>"
        parts = "Stel", run("y=ax+b"), "Hieruit volgt", run("x=") + fraction
        path = word_file(tmp_path / "a.docx", *parts)
    else:
        code = {"cell_type": "code", "source": "$$1=2$$"}
        cells = [code, {"cell_type": "markdown", "source": MARKDOWN.splitlines(keepends=True)}]
        texts = {"md": MARKDOWN, "tex": BEAMER, "ipynb": json.dumps({"cells": cells}, indent=1)}
        path = written(tmp_path, f"a.{suffix}", texts[suffix])
    [result] = checked(path).values()
    step = result.claim.statement
    assert (result.verdict, result.kind) == ("refuted", "step")
    assert step.corrected.replace(" ", "") == r"x=\frac{y-b}{a}"
    if suffix == "ipynb":
        lines = path.read_text().split("\n")
        line, premise = (
            next(n for n, x in enumerate(lines, 1) if t in x) for t in ("frac", "y = a")
        )
    assert (result.claim.location.line, step.premises[0].location.line) == (line, premise)


def test_what_is_missing_is_listed(tmp_path):
    reading = read_manuscript(written(tmp_path, "a.tex", BEAMER))
    assert [display.reason for display in reading.displays] == ["", r"\missing is not known.", ""]
    assert "a.tex:3: There is no file gone" in reading.text.problems[0]


def test_a_file_is_found_whatever_its_case(tmp_path):
    written(tmp_path, "Part.tex", r"\[ x = 1 \]")
    assert len(read_manuscript(written(tmp_path, "a.tex", r"\input{part}")).displays) == 1


def test_dutch_numbers(tmp_path):
    text = (
        "Het kapitaal van de deelnemer is $2.000 \\times 1,05 = 2.100$,\nen $4 \\times 0,25 = 1,5$."
    )
    results = checked(written(tmp_path, "a.md", text))
    assert [result.verdict for result in results.values()] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        (r"$q^d = a - p$, $d > 0$ \[ y = q^d \]", "q_d"),
        (r"$n > 0$ \[ y = x^n \]", "x**n"),
        (r"\[ y = w (1 - t) \]", "w*(1 - t)"),
        (r"$u(c)$ \[ y = u(c - h) \]", "u(c - h)"),
        (r"\[ y = k_{t+1} - k_0 \]", "-k_(0) + k_(t + 1)"),
        (r"$MPK$ \[ y = MPK - ab \]", "MPK - a*b"),
        (r"\[ y = a/bc \]", "a/(b*c)"),
        ("% nareken: function w\n" r"\[ y = w (1 - t) \]", "w(1 - t)"),
        ("% nareken: power q^d\n" r"$q^d = a$ \[ y = q^d \]", "q**d"),
    ],
)
def test_what_a_symbol_is(tmp_path, text, meaning):
    assert (
        str(read_manuscript(written(tmp_path, "a.tex", text)).statements[-1].right.value) == meaning
    )


def test_comments_and_sections(tmp_path):
    text = r"""\section{One} Hence $2 + 2 = 5$. % nareken: accept A quotation.
    \section{Two} Hence $2 + 3 = 6$. % nareken: skip
    So $2 + 4 = 6$."""
    path = written(tmp_path, "a.tex", text)
    assert [(r.erratum, r.surprising) for r in checked(path, section="one").values()] == [
        ("A quotation.", False)
    ]
    assert list(checked(path, section="2")) == ["line-3"]
    with pytest.raises(nk.NarekenError, match="no section 'Three'"):
        checked(path, section="Three")
    with pytest.raises(ReadError, match="Did you mean accept"):
        read_manuscript(written(tmp_path, "b.tex", "% nareken: acept\n$1 = 2$"))


def test_a_word_file_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(word, "LARGEST_UNPACKED", 1000)
    with pytest.raises(ReadError, match="limit"):
        read_manuscript(word_file(tmp_path / "a.docx", "a" * 2000))


PIECES = r"""
$ $$ \[ \] { } ( ) [ ] ^ _ = & \\ x E_t 1,5 . \frac \sum \int d \left \right| | ' + - / ,
\begin{align} \end{align} \begin{pmatrix} \end{pmatrix} \begin{cases} \end{cases}
\def\a{\a} \a \max
\text{if} \cdots \partial \lim \to \label{a} \section ``` <!-- #
\sqrt \bar \Pr \quad \forall !"""


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([*PIECES.split(), " ", "\n"]), max_size=14))
def test_any_text_is_read_or_refused(tmp_path_factory, pieces):
    folder, text = tmp_path_factory.getbasetemp(), " ".join(pieces)
    for name in ("any.tex", "any.md"):
        reading = read_manuscript(written(folder, name, f"$$ y = {text} $$ {text}"))
        assert all(display.is_read or display.reason for display in reading.displays)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 400), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, place, damage):
    folder = tmp_path_factory.getbasetemp()
    notebook = json.dumps({"cells": [{"cell_type": "markdown", "source": MARKDOWN}]})
    for path in (word_file(folder / "b.docx", run("y=x")), written(folder, "b.ipynb", notebook)):
        content = path.read_bytes()
        path.write_bytes(content[:place] + damage + content[place + len(damage) :])
        with suppress(ReadError):
            assert len(read_manuscript(path).displays) < 4
