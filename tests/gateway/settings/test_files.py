"""Files as editors, Windows and spreadsheets save them give the clean file's result, or name the cause."""

import pytest

from lasalle.engine.settings import RiskLimit, Series
from lasalle.gateway.settings import RiskLimitSettings, SettingsError, load, parse

SERIES = """Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only
000123,XYZ   300118C00100000,XYZ,1,False
00Ab1z,XYZ   300118P00100000,XYZ,1,True
00Ab2z,ABC   300118P00050000,ABC,2,False
"""
XYZ = [Series("XYZ300118C00100000", "000123", False), Series("XYZ300118P00100000", "00Ab1z", True)]

RISK = """efid,group,class,measure,limit,interval_ms,count_auctions,contra_percent
MM1,,XYZ,volume,100,1000,false,C=20 M=50.5
,DESK,,notional,2500.25,,,
MM1,,*,percentage,150,500,,
"""
LIMITS = [
    RiskLimit("volume", 100, "MM1", "", "XYZ", 10**9, False, {"C": 2_000, "M": 5_050}),
    RiskLimit("notional", 25_002_500, "", "DESK"),
    RiskLimit("percentage", 15_000, "MM1", "", "*", 500_000_000),
]

ENCODINGS = {
    "plain": str.encode,
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian, unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "code page in a comment": lambda text: f"# café\n{text}".encode("cp1252"),
}
LAYOUTS = {
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces after commas": lambda text: text.replace(",", ", "),
    "title row": lambda text: f"Exported on Monday,,,\n\n{text}",
    "excel's separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "blank rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "another column": lambda text: text.replace("\n", ",Owner\n"),
    "two columns of notes": lambda text: text.replace("\n", ",Note,Comments\n"),
    "trailing commas": lambda text: text.replace("\n", ",,\n"),
    "shouted header": lambda text: text.split("\n", 1)[0].upper() + "\n" + text.split("\n", 1)[1],
    "quoted": lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.splitlines()),
}
FORMS = ENCODINGS | {name: lambda text, lay=lay: lay(text).encode() for name, lay in LAYOUTS.items()}


@pytest.fixture
def series(tmp_path):
    def classes(data, symbol="XYZ"):
        (tmp_path / "s.csv").write_bytes(data)
        text = f'[[class]]\nsymbol = "{symbol}"\nseries_file = "s.csv"'
        return {each.symbol: each.series for each in parse(text, folder=tmp_path).engine_settings().classes}

    return classes


@pytest.fixture
def limits(tmp_path):
    def read(data):
        (tmp_path / "r.csv").write_bytes(data)
        text = '[exchange]\nrisk_file = "r.csv"\n[[efid_group]]\nname = "DESK"\nefids = ["MM1"]'
        return parse(text, folder=tmp_path).engine_settings().risk_limits

    return read


@pytest.mark.parametrize("form", ENCODINGS)
def test_configuration(form, tmp_path):
    (tmp_path / "x.toml").write_bytes(ENCODINGS[form]('[[port]]\ncomp_id = "MM1"\nrole = "bulk"\n'))
    assert [(port.comp_id, port.role) for port in load(tmp_path / "x.toml").ports] == [("MM1", "bulk")]


def test_a_code_page_in_a_value_is_not_guessed(tmp_path):
    (tmp_path / "x.toml").write_bytes('[[port]]\ncomp_id = "A"\npassword = "café"'.encode("cp1252"))
    with pytest.raises(SettingsError, match=r"x.toml:3: .* save the file as UTF-8"):
        load(tmp_path / "x.toml")


@pytest.mark.parametrize("form", FORMS)
def test_series_and_risk_files(form, series, limits):
    assert series(FORMS[form](SERIES)) == {"XYZ": XYZ}
    assert limits(FORMS[form](RISK)) == LIMITS


@pytest.mark.parametrize(
    "text",
    [
        RISK.replace("2500.25", '"2,500.25"'),
        RISK.replace(",", ";").replace(".", ","),
        RISK.replace(",", ";").replace(".", ",").replace("2500", "2.500"),
        RISK.replace(",", ";").replace("2500.25", "2\u00a0500,25").replace("1000", "1 000"),
        RISK.replace("2500.25", "2'500.25"),
    ],
    ids=["thousands", "decimal commas", "both", "spaces", "apostrophes"],
)
def test_numbers_as_spreadsheets_write_them(limits, text):
    assert limits(text.encode()) == LIMITS


def test_a_spreadsheet_may_drop_leading_zeros_and_repeat_rows(series):
    assert series((SERIES.replace("000123", "123") + SERIES).encode()) == {"XYZ": XYZ}


def test_the_template_lists_every_root_of_its_series_file(series):
    assert series(SERIES.encode(), "*") == {"XYZ": XYZ, "ABC": [Series("ABC300118P00050000", "00Ab2z")]}


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (SERIES.replace("300118C", "301318C"), r"s.csv:2: OSI Symbol: .* write it like"),
        (SERIES.replace("000123", "1.23E+05"), r"s.csv:2: Cboe Symbol: .* as text"),
        (SERIES.replace("000123", "#N/A"), r"s.csv:2: Cboe Symbol: '#N/A'"),
        (SERIES.replace("True", "maybe"), r"s.csv:3: Closing Only"),
        (SERIES.replace("00Ab1z", "000123"), r"s.csv:3: 000123 is listed differently on line 2"),
        (SERIES.replace("XYZ", "XYZW").replace("W  ", "W "), r'no series of class XYZ; did you mean "XYZW"'),
        (SERIES.split("\n", 1)[1], r"no header row names the columns OSI Symbol"),
        (SERIES.split("\n", 1)[0], r"lists no series"),
        ("PK\x03\x04", r"a workbook"),
    ],
)
def test_a_wrong_series_file(series, text, problem):
    with pytest.raises(SettingsError, match=problem):
        series(text.encode())


def noted(text, *notes):
    """The file with a last column of notes, one for each of its first rows."""
    cells = ["note", *notes, "", ""]
    return "".join(f"{line},{note}\n" for line, note in zip(text.splitlines(), cells, strict=False))


@pytest.mark.parametrize("notes", [['"never closed'], ['"one', '"two'], ['"opened', "", 'a width of 5"']])
def test_an_open_quote_does_not_take_in_the_rows_below(notes, series, limits):
    for read, text in ((series, SERIES), (limits, RISK)):
        with pytest.raises(SettingsError, match=r"csv:2: a quote opens here .* row on line 3"):
            read(noted(text, *notes).encode())


def test_nor_does_one_in_a_comment_and_no_row_passes_for_a_title(series, limits):
    for read, text in ((series, SERIES), (limits, RISK)):
        header, first, second, third = text.splitlines()
        with pytest.raises(SettingsError, match=r"csv:4: a quote opens here .* row on line 5"):
            read("\n".join([header, first, second, '# see, "the memo', third]).encode())
        with pytest.raises(SettingsError, match=r"csv:1: this row is above the header"):
            read("\n".join([first, header, second, third]).encode())


@pytest.mark.parametrize("notes", [['"two lines,\nvolume"'], ['"big" order'], ['5" wide'], ["", "", '"last']])
def test_quotes_that_lose_no_row_are_no_fault(notes, series, limits):
    assert series(noted(SERIES, *notes).encode()) == {"XYZ": XYZ}
    assert limits(noted(RISK, *notes).encode()) == LIMITS


def test_cboes_headings_and_limit_types(limits):
    text = (
        "executing_firm_id,limit_type,risk_root,limit_value,time_limit\nA,rate_vol,xyz,5,100\nA,abs_ntnl,,7,"
    )
    assert limits(text.encode()) == [
        RiskLimit("volume", 5, "A", "", "XYZ", 10**8),
        RiskLimit("notional", 70_000, "A"),
    ]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (RISK.replace("C=20", "C=120"), r"r.csv:2: contra_percent.C: must be at most 100"),
        (RISK.replace("C=20", "20"), r"r.csv:2: contra_percent: .* like C=20"),
        (RISK.replace("DESK", "DSK"), r'r.csv:3: group: .* "DESK"\?'),
        (RISK.replace("2500.25", "2.500"), r"r.csv:3: limit: 2.500 may be thousands or a fraction"),
        (RISK.replace("2500.25", '"2500,25"'), r"r.csv:3: limit: .* no unit or comma"),
        (RISK.replace("C=20 M=50.5", "C=20,M=50"), r"r.csv:2: 9 values under 8 headings"),
        (RISK.replace("interval_ms", "intervall"), r'unknown column "intervall"; did you mean "interval_ms"'),
        (RISK.replace("group", "efid"), r"r.csv:1: two columns give efid"),
        (RISK.replace("notional", "rate_ntnl"), r"r.csv:3: time_limit: a rate_ limit needs"),
    ],
)
def test_a_wrong_risk_file(limits, text, problem):
    with pytest.raises(SettingsError, match=problem):
        limits(text.encode())


@pytest.mark.parametrize("limit", LIMITS)
def test_a_limit_survives_the_trip_through_json(limit):
    text = RiskLimitSettings.from_engine(limit).model_dump_json(by_alias=True)
    assert RiskLimitSettings.model_validate_json(text).to_engine() == limit
