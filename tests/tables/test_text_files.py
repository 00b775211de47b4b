import pytest

from invrepro import InputWarning


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode(load, items, encoding):
    assert load(items.replace("Product 1", "Café 茶").encode(encoding)).names[0] == "Café 茶"


def test_a_western_code_page_is_read_with_a_warning(load, items):
    with pytest.warns(InputWarning, match="items.csv is not UTF-8.*Windows-1252"):
        assert load(items.replace("Product 1", "Café").encode("cp1252")).names[0] == "Café"


@pytest.mark.parametrize(("name", "encoding"), [("Чай", "cp1251"), ("表", "cp932"), ("茶", "gbk")])
def test_other_code_pages_keep_their_figures(load, clean, items, name, encoding):
    with pytest.warns(InputWarning, match="save it as CSV UTF-8"):
        case = load(items.replace("Product 1", name).encode(encoding))
    assert case.items[0].model_copy(update={"item": "Product 1"}) == clean.items[0]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("delimiter", [",", ", ", ";", "\t", "|"])
def test_delimiters_and_line_ends(load, clean, items, settings, delimiter, line_end):
    tables = (t.replace(",", delimiter).replace("\n", line_end) for t in (items, settings))
    assert load(*tables) == clean


@pytest.mark.parametrize("title", ["sep=;", "Settings, North depot, March, draft"])
def test_a_title_does_not_choose_the_delimiter(load, clean, settings, title):
    text = settings.replace(",", ";").replace("\n", ",00\n").replace("value,00", "value")
    assert load(settings=f"{title}\n{text}") == clean


@pytest.mark.parametrize(
    "name", ["Product\xa01", " Product 1\0", '"Product\r\n1"', "\x1b[32mProduct 1\x1b[0m"]
)
def test_invisible_differences_are_dropped(load, clean, items, name):
    assert load(items.replace("Product 1", name)) == clean


@pytest.mark.parametrize("name", ["007", "NA", "None", "1e3", "1.10", "=A1", '12" pipe'])
def test_names_stay_text(load, items, name):
    assert load(items.replace("Product 1", name)).names[0] == name


def test_an_unclosed_quote_does_not_swallow_rows(refused, items):
    (problem,) = refused(items.replace("weight", "weight,note").replace(",0.8", ',0.8,"fragile'))
    assert problem.startswith('items.csv, row 4: a quote (") is opened and never closed')


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04", "is a workbook"),
        ("item".encode("utf-16")[:-1], "is damaged"),
    ],
)
def test_an_unreadable_file_is_reported_with_the_other_table(refused, settings, data, message):
    first, second = refused(data, settings.replace(",8", ",far"))
    assert first.startswith(f"items.csv {message}")
    assert second.startswith("settings.csv, row 4 (distance): 'far' is not a number")


@pytest.mark.parametrize(("name", "encoding"), [("醤油", "shift_jis"), ("Мука", "cp1251")])
def test_a_named_encoding(load, items, settings, name, encoding):
    data = items.replace("Product 1", name).encode(encoding)
    assert load(data, encoding=encoding).names[0] == name
    assert load(data, f"{settings}encoding,{encoding}\n").names[0] == name


@pytest.mark.parametrize(
    ("encoding", "words"), [("cp9999", "no encoding"), ("hex", "no encoding"), ("ascii", "not in")]
)
def test_a_wrong_encoding(refused, items, encoding, words):
    assert words in refused(items.replace("P", "é").encode("cp1252"), encoding=encoding)[0]
