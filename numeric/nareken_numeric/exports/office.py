"""Typing points into a workbook's named cells with LibreOffice, and reading its outputs.

The macro that does so lives in a throwaway profile, apart from the user's own and from the file.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from nareken_numeric.arrays import Array
from nareken_numeric.exports.jobs import Job, execute, installed

SECONDS_PER_WORKBOOK = 20  # a large one is compared at fewer points
MISSING = -1.25e308  # Basic cannot hold nan
_COMMANDS = (
    "soffice",
    "libreoffice",
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
)

_MACRO = """\
Sub TryPoints(folder, file, inputs, outputs, count)
    Dim hidden(0) As New com.sun.star.beans.PropertyValue
    Dim x As Double
    hidden(0).Name = "Hidden" : hidden(0).Value = True
    book = StarDesktop.loadComponentFromURL(folder & "/" & file, "_blank", 0, hidden())
    Open folder & "/points.bin" For Binary Access Read As #1
    Open folder & "/results.bin" For Binary As #2
    started = Now
    For point = 1 To count
        For Each cellName In inputs
            Get #1, , x
            target = Cell(book, cellName)
            If x = {missing} Then target.setFormula("") Else target.setValue(x)
        Next
        For Each cellName In outputs
            target = Cell(book, cellName)
            x = IIf(target.getError() = 0, target.getValue(), {missing})
            Put #2, , x
        Next
        If (Now - started) * 86400 > {seconds} Then Exit For
    Next
    Close
    book.close(True)
End Sub

Function Cell(book, cellName)
    Cell = book.NamedRanges.getByName(cellName).ReferredCells.getCellByPosition(0, 0)
End Function

Sub Main
    On Error GoTo Finish
{calls}
Finish:
    StarDesktop.terminate()
End Sub
"""

_LIBRARY = 'xmlns:library="http://openoffice.org/2000/library"'
_PROFILE = {
    # Without this mark, the first start replaces the macros with empty ones.
    "registrymodifications.xcu": """\
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/Office">
<prop oor:name="ooSetupInstCompleted"><value>true</value></prop></item></oor:items>""",
    "basic/script.xlc": f"""\
<library:libraries {_LIBRARY}>
<library:library library:name="Standard" library:link="false"/></library:libraries>""",
    "basic/Standard/script.xlb": f"""\
<library:library {_LIBRARY} library:name="Standard">
<library:element library:name="Check"/></library:library>""",
}
_MODULE = """\
<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Check"
script:language="StarBasic">{}</script:module>"""


def run_workbooks(jobs: Sequence[Job]) -> list[Array]:
    office = installed("LibreOffice", *_COMMANDS)
    for job in jobs:
        replace(job, points=np.where(np.isnan(job.points), MISSING, job.points)).send()
    profile = jobs[0].folder / "profile"
    _install(profile, "\n".join(map(_call, jobs)))
    options = (f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore")
    execute([office, *options, "macro:///Standard.Check.Main"], jobs[0].folder)
    results = [job.receive() for job in jobs]
    return [np.where(values == MISSING, np.nan, values) for values in results]


def _call(job: Job) -> str:
    inputs, outputs = (
        ", ".join(f'"{name}"' for name in names)
        for names in (job.printer.inputs, job.printer.fields)
    )
    place = f'"{job.folder.as_uri()}", "{job.file.name}"'
    return f"    TryPoints({place}, Array({inputs}), Array({outputs}), {len(job.points)})"


def _install(profile: Path, calls: str) -> None:
    macro = _MACRO.format(calls=calls, missing=f"{MISSING:E}", seconds=SECONDS_PER_WORKBOOK)
    files = {**_PROFILE, "basic/Standard/Check.xba": _MODULE.format(escape(macro))}
    for name, text in files.items():
        file = profile / "user" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
