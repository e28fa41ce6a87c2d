import csv
import io

import numpy as np
import pytest

from snugpack.errors import InputError
from snugpack.files.parts_list import read_parts_list
from tests.files.mesh_samples import BRICK, binary_stl, saved

NAMES = ["a.stl", "Träger 2.stl", "x, y; z.stl", "sub/b.stl", "Корпус.stl"]


@pytest.fixture
def read(tmp_path):
    (tmp_path / "sub").mkdir()
    for name in NAMES:
        saved(tmp_path, name, binary_stl(BRICK))

    def summary(data):
        items = read_parts_list(saved(tmp_path, "list.csv", data))
        folder = tmp_path.resolve()
        return [
            (
                item.part.source.path.relative_to(folder).as_posix().lower(),
                item.count,
                item.rotation,
                item.part.source.unit,
                item.mass,
            )
            for item in items
        ]

    return summary


def test_the_way_a_list_is_saved_changes_nothing(read):
    random = np.random.default_rng(9)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    for _ in range(40):
        expected = [
            (
                pick(*NAMES[:4]).lower(),
                int(random.integers(1, 99)),
                pick(None, "z", "free"),
                pick("mm", "inch"),
                pick(None, 2.5, 40.0),
            )
            for _ in range(3)
        ]
        delimiter, case, order = pick(",", ";", "\t"), pick(str, str.upper, str.title), random.permutation(6)
        rows = [("file", "quantity", "rotation", "unit", "mass", "notes")]
        rows += [
            (*row[:4], row[4] and str(row[4]).replace(".", pick(".", ",")), 'one, "two"\nthree')
            for row in expected
        ]
        rows = [[case(str(row[column] or "")) + pick("", " ") for column in order] for row in rows]
        rows.insert(random.integers(5), pick([], [""] * 6))
        rows = pick([], [["Parts, for order 12"]], [["File"], []], [["Exported", "today"]]) + rows
        text = io.StringIO()
        quoting = pick(csv.QUOTE_ALL, csv.QUOTE_MINIMAL)
        csv.writer(text, delimiter=delimiter, lineterminator="\r\n", quoting=quoting).writerows(rows)
        saved_text = text.getvalue().replace("\r\n", pick("\n", "\r\n", "\r")).replace("/", pick("/", "\\"))
        encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman", "cp850")
        assert read(saved_text.encode(encoding)) == expected, (encoding, saved_text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a.stl,3", ("a.stl", 3, None, "mm", None)),
        ("Order 12\na.stl;3;about Z only;in;1,5", ("a.stl", 3, "z", "inch", 1.5)),
        ("file,quantity\nTräger\u00a02.stl,2\nTotal:,2", ("träger 2.stl", 2, None, "mm", None)),
        ("file\na.stl", ("a.stl", 1, None, "mm", None)),
        ("sep=;\nPart;Qty.;Mass (kg)\na.stl;2,0;1,250", ("a.stl", 2, None, "mm", 1250)),
        (
            "Part,File name,Count,Weight\nbase,a.stl,2,1 lb\nlid,gone.stl,0,",
            ("a.stl", 2, None, "mm", 453.59237),
        ),
        (
            "file,quantity\n# spares\nTra\u0308ger 2.stl,1\nfile,quantity",
            ("träger 2.stl", 1, None, "mm", None),
        ),
        ("file,quantity\nКорпус.stl,2".encode("cp1251"), ("корпус.stl", 2, None, "mm", None)),
    ],
)
def test_other_forms(read, text, expected):
    assert read(text) == [expected]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("file,quantity\n", "no parts"),
        ("Datei;Masse;Anzahl\na.stl;5;2", "no header"),
        ("file,how many\na.stl,2", 'no column "quantity"'),
        ("file,qty,count\na.stl,2,3", "columns 2 and 3"),
        ("file,quantity,rotaton\na.stl,2,z", 'Should it be "rotation"'),
        ("file,quantity\n\ngone.stl,1", "line 3: gone.stl does not exist"),
        ("file,quantity\nä.stl,1".encode("cp1252"), "CSV UTF-8"),
        ("file,quantity\n//parts.invalid/a.stl,1", "network address"),
        ("file,quantity\nlist.csv,1", "line 2: list.csv: this format is not supported"),
        ("file,quantity\n,1", "file name is missing"),
        ("file,quantity\na.stl,", "quantity is missing"),
        ("file,quantity\na.stl,2.5", "whole number"),
        ("file,quantity\na.stl,99999", "limit is 20,000"),
        ("file;quantity\na.stl;1.000", "write 1000 or 1"),
        ("file;quantity;mass\na.stl;1;1.250", "write 1250 or 1,25"),
        ('file,quantity,mass\na.stl,1,"1,250"', "ambiguous"),
        ("file,quantity,mass\na.stl,1,2,5", "line 2 has more cells"),
        ("file,quantity,mass,,\na.stl,1,2,5,", "line 2 has more cells"),
        ('file,quantity,notes\na.stl,1,"5 inch\nsub/b.stl,2,', "line 2 opens a quote"),
        ("file,quantity,mass (stone)\na.stl,1,2", "not in 'stone'"),
        ("file,quantity,mass\na.stl,1,-2", "above 0"),
        ("file,quantity,rotation\na.stl,1,sideways", "free, quarter, z, none"),
        ("file,quantity,unit\na.stl,1,pcs", "the unit must be"),
    ],
)
def test_refusals_name_the_line_and_the_cause(read, text, cause):
    with pytest.raises(InputError, match=f"^list.csv: .*{cause}"):
        read(text)
