"""A workbook with merged cells is read as it is shown."""

import io
import zipfile
from pathlib import Path

import pytest

from harness.api import ok
from harness.spreadsheets import as_xlsx, faults, upload

HEADER = ["email", "name", "roles", "unit"]
JO, LI = ["jo@example.com", "Jo"], ["li@example.com", "Li"]
BOTH_IN_HAMBURG = {JO[0]: ["buyer (HAM)"], LI[0]: ["buyer (HAM)"]}


@pytest.fixture
def erp(acme):
    acme.add_role("buyer", "orders.create")
    for code in ("HAM", "MUC"):
        ok(acme.admin.post("/api/v1/admin/units", {"code": code, "name": code}))
    return acme


def merged(rows, *ranges):
    """Unlike openpyxl's own merging, this keeps hidden values and takes ranges of any size."""
    cells = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    end = f"</sheetData><mergeCells>{cells}</mergeCells>".encode()
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(as_xlsx(rows))) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", end))
    return file.getvalue()


def roles(tenant, content):
    preview = ok(upload(tenant.admin, content, dry_run=True))["preview"]
    return {person["email"]: person["roles"] for person in preview}


def test_a_merged_unit_confines_every_row(erp):
    ok(upload(erp.admin, Path(__file__).with_name("merged-unit.xlsx").read_bytes()))

    [li] = erp.users(email=LI[0])
    [grant] = erp.admin.every("/api/v1/admin/grants", user_id=li["id"])
    assert grant["unit"] == "HAM"


FIRST = [*JO, "buyer", "HAM"]
LAYOUTS = {
    "roles and unit": ([HEADER, FIRST, LI], "C2:C3", "D2:D3"),
    "a hidden value": ([HEADER, FIRST, [*LI, "buyer", "MUC"]], "D2:D3"),
    "a range that is stated twice": ([HEADER, FIRST, [*LI, "buyer"]], "D2:D3", "D2:D3"),
    "down to the sheet's end": ([HEADER, FIRST, [], [*LI, "buyer"]], "D2:D1048576", "E2:XFD99999"),
    "a title": ([["Staff"], [], HEADER, FIRST, [*LI, "buyer"]], "A1:XFD2", "D4:D5"),
    "a tall header": ([HEADER, [], FIRST, [*LI, "buyer"]], "A1:A2", "B1:B2", "D3:D4"),
    "a heading over headings": (
        [["email", "name", "Access"], [None, None, "roles", "unit"], FIRST, [*LI, "buyer"]],
        *("A1:A2", "B1:B2", "C1:D1", "D3:D4"),
    ),
    "headings in either row": (
        [[*HEADER[:3], "Where"], [None, None, "(one)", "unit"], FIRST, [*LI, "buyer"]],
        *("A1:A2", "B1:B2", "D3:D4"),
    ),
    "a wide column": ([HEADER, FIRST, [*LI, "buyer"]], "D1:E1", "D2:E3"),
    "wider than its heading": ([HEADER, FIRST, [*LI, "buyer"]], "D2:F3"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_roles(erp, layout):
    assert roles(erp, merged(*LAYOUTS[layout])) == BOTH_IN_HAMBURG


def test_one_person_over_several_rows(erp):
    content = merged([HEADER, FIRST, [None, None, None, "MUC"]], "A2:A3", "B2:B3", "C2:C3")

    assert roles(erp, content) == {JO[0]: ["buyer (HAM)", "buyer (MUC)"]}


def test_a_merged_status_leaves_out_every_row(erp):
    content = merged([["email", "name", "Active"], [*JO, "no"], LI], "C2:C3")

    assert ok(upload(erp.admin, content))["created"] == 0


UNCLEAR = {
    "over two columns": ("row 2, unit: ", [HEADER, [*JO, "buyer"]], "C2:D2"),
    "two columns under a heading": ("row 2, unit: ", [HEADER, [*FIRST[:3], None, "HAM"]], "D1:E1"),
    "overlapping": ("overlap in row 3", [HEADER, FIRST, [*LI, "buyer"]], "D2:D3", "C3:D4"),
}


@pytest.mark.parametrize("case", UNCLEAR)
def test_an_unclear_merge_is_refused(erp, case):
    cause, *layout = UNCLEAR[case]

    [fault] = faults(upload(erp.admin, merged(*layout)))

    assert cause in fault


def test_too_many_merged_cells(erp):
    response = upload(erp.admin, merged([HEADER, FIRST], *["D2:D3"] * 1_100_000))

    assert response.status_code == 413
    assert "merged" in response.text
