"""The Society of Actuaries' XTbML files in a folder, read by nareken and by a plain XML parser.

python benchmarks/soa_tables.py FOLDER
"""

import re
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import nareken as nk


def values_of(table):
    """By age, and by duration or year; that is 0 in a table by age alone."""
    return {
        (int(axis.get("t")), int(y.get("t"))) if axis.get("t") else (int(y.get("t")), 0): float(
            y.text
        )
        for axis in table.findall("Values/Axis")
        for y in axis.iter("Y")
        if (y.text or "").strip()
    }


def requests(root):
    """Arguments for LifeTable.read, each with the values by age that it should give."""
    tables = [values_of(table) for table in root.findall("Table")]
    first, last = tables[0], tables[-1]
    labels = sorted({label for _, label in first})
    if labels and labels[0] > 1000:
        for year in (labels[0], labels[-1]):
            yield {"year": year}, {x: v for (x, label), v in first.items() if label == year}
    elif any(labels) or (
        "Select Age" in root.findtext("Table/MetaData/TableDescription", "") and tables[1:]
    ):
        ultimate = {x: v for (x, label), v in last.items() if not label and last is not first}
        if ultimate:
            yield {"table": "ultimate"}, ultimate
        ages = sorted({x for x, _ in first})
        for age in {ages[0], ages[len(ages) // 2], ages[-1]}:
            select = {age + d - labels[0]: v for (x, d), v in first.items() if x == age}
            later = {x: v for x, v in ultimate.items() if x > age + labels[-1] - labels[0]}
            yield {"table": f"select {age}"}, later | select
    else:
        for number, table in enumerate(tables, 1):
            chosen = {"table": f"table {number}"} if tables[1:] else {}
            yield chosen, {x: v for (x, _), v in table.items()}


def agrees(table, expected):
    first = min(expected)
    if expected[first] >= 1 and expected[first] > expected[max(expected)]:
        return all(abs(table.survivors(x) - v) < 1e-9 for x, v in expected.items())
    is_whole = table.ages[0] == first and expected.get(table.ages[-1], 1) == 1
    return is_whole and all(table.q(x) == v for x, v in expected.items() if x in table.ages)


def outcome(file):
    root = ElementTree.parse(file).getroot()
    try:
        same = [agrees(nk.LifeTable.read(file, **how), values) for how, values in requests(root)]
    except nk.NarekenError as error:
        cause = re.search("not a life table|groups of ages|not by age|survivors rise", str(error))
        return f"refused: {cause[0] if cause else error}"
    return "read" if all(same) else f"misread: {file.name}"


if __name__ == "__main__":
    if len(sys.argv) < 2:
        print("Name a folder of XTbML files to read them.")
    else:
        for name, count in Counter(map(outcome, Path(sys.argv[1]).glob("*.xml"))).most_common():
            print(f"{count:6} {name}")
