import struct
import sys
from pathlib import Path

import pytest

import syphsim
from syphsim import InputError
from tests.support import command, json_of, sample, write

BABIES = """NM_PACIENT;DT_NOTIFIC;DT_NASC;DT_DIAG;NU_IDADE_N;ANTSIFIL_N;TRA_ESQUEM;EVO_DIAG_N;SG_UF;ID_MN_RESI
Made Up;13/01/2019;30/12/2018;02/01/2019;2003;1;1;1;35;355030
Made Up;13/01/2019;;02/01/2019;2003;1;2;1;35;355030
Made Up;13/01/2019;;05/01/2019;2003;1;;3;35;355030
Made Up;01/03/2019;;15/02/2019;3002;2;1;1;33;330455
Made Up;01/06/2019;;01/06/2019;4002;9;;2;33;330455
Made Up;01/06/2019;;01/06/2019;1005;1;1;5;33;330455
Made Up;01/06/2019;;01/06/2019;;4;3;1;;
Made Up;;;;;1;1;1;35;355030
"""
MOTHERS = """DT_NOTIFIC,CS_GESTANT,SG_UF
2018-05-01,1,35
2018-06-01,1,35
2018-08-01,2,35
2018-09-01,9,33
2018-11-01,3,33
2018-12-01,3.0,33
2018-12-01,5,33
"""


def rows(data):
    return {row["year"]: tuple(row.values())[1:] for row in data["counts"]}


def test_cases_count_by_birth_and_by_the_end_of_pregnancy():
    data = json_of(
        "congenital",
        "import",
        "--congenital",
        write("c.csv", BABIES),
        "--maternal",
        write("m.csv", MOTHERS),
        "--out",
        "out",
    )
    assert rows(data) == {2017: (None, 0, 0, 1), 2018: (3, 1, 1, 1), 2019: (3, 0, 1, 1)}
    report = {key.partition(",")[0]: count for key, count in data["records"]["congenital"].items()}
    assert report == {
        "read": 8,
        "counted": 6,
        "assumed: birth date derived from the age": 4,
        "assumed: born when diagnosed": 1,
        "unknown: mother's treatment": 1,
        "unknown: mother's diagnosis": 1,
        "left out: discarded": 1,
        "left out: no usable date": 1,
    }
    assert data["records"]["maternal"]["left out: not pregnant"] == 1
    assert {2017, 2019} <= set(data["incomplete_years"])
    assert not any(word in path.read_text() for path in Path("out").iterdir() for word in ("Made Up", "355030", "/01/"))


def test_several_files_by_state_and_notification():
    files = [write(f"{name}.csv", BABIES) for name in "ab"]
    data = json_of("congenital", "import", "--congenital", *files, "--year", "notification", "--by", "state")
    assert [tuple(row.values()) for row in data["counts"]] == [
        ("33", 2019, None, 0, 0, 4),
        ("35", 2019, None, 2, 4, 0),
        ("unknown", 2019, None, 0, 0, 2),
    ]
    assert "Counted 12 of 16" in command("congenital", "import", "--congenital", *files).stdout


def _dbf(fields, records):
    header = struct.pack("<4BIHH20x", 3, 120, 1, 1, len(records), 33 + 32 * len(fields), 1 + 8 * len(fields))
    header += b"".join(struct.pack("<11sc4xBB14x", field.encode(), b"C", 8, 0) for field in fields) + b"\r"
    return header + b"".join(b" " + "".join(f"{value:<8}" for value in record).encode() for record in records) + b"\x1a"


def test_complete_and_truncated_dbf_files():
    data = _dbf(["DT_NOTIFIC", "ANTSIFIL_N", "TRA_ESQUEM"], [("20190307", "1", "1"), ("20190308", "2", "")])
    assert rows(json_of("congenital", "import", "--congenital", write("a.DBF", data))) == {2019: (None, 1, 0, 1)}
    for name, damaged in (("b.dbf", data[:-10]), ("c.dbc", data), ("d.dbc", b"x" * 99)):
        if name.endswith(".dbc"):
            pytest.importorskip("datasus_dbc")
        with pytest.raises(InputError, match="incomplete or damaged"):
            syphsim.congenital_import([write(name, damaged)])


def test_the_sample_dbc():
    pytest.importorskip("datasus_dbc")
    data = json_of("congenital", "import", "--congenital", sample("sifc-made-up.dbc"), "--year", "notification")
    assert rows(data) == {2018: (None, 0, 16, 19), 2019: (None, 10, 147, 124), 2020: (None, 3, 40, 41)}
    assert data["incomplete_years"] == [2018, 2020]


def test_mistakes_are_explained(monkeypatch):
    babies, mothers = write("c.csv", BABIES), write("m.csv", MOTHERS)
    with pytest.raises(InputError, match="no field ANTSIFIL_N"):
        syphsim.congenital_import([mothers], [babies])
    with pytest.raises(InputError, match="twice"):
        syphsim.congenital_import([babies, babies])
    monkeypatch.setitem(sys.modules, "datasus_dbc", None)
    with pytest.raises(InputError, match=r"\[sinan\]"):
        syphsim.congenital_import(["any.dbc"])
