"""Seeded fuzzing of the reader: the right answer or a refusal, and never a traceback."""

import csv
import io
import random
import warnings
from contextlib import suppress

import pytest

from invrepro import InputError, InputWarning, example_path
from invrepro.models import batch, common_cycle, fleet, routing

EXAMPLES = {"utama": common_cycle, "raad": fleet, "widyadana": routing, "macedo": batch}
TRIALS = 150
JUNK = [
    *(b",", b";", b"\t", b'"', b"\n", b"\r", b"\0", b"\xff", b"\xef\xbb\xbf", b"-", b".", b"%"),
    *(b"1e999", b"nan", b"9" * 400, b"=A1", b"Total", b"item", b"period", b"demand", b"2024-02-30"),
    *("²".encode(), "٣".encode(), "€".encode(), b"9" * 5000, b" "),
]


def files_of(name):
    return {path.name: path.read_bytes() for path in example_path(name).glob("*.csv")}


def load(name, files, folder):
    for file, data in files.items():
        (folder / file).write_bytes(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return EXAMPLES[name].load(folder)


def damaged(data, draw):
    for _ in range(draw.randint(1, 4)):
        # Half of the damage goes to the header, where most of the logic is.
        start = draw.randint(0, draw.choice([len(data), min(len(data), 40)]))
        end = start + draw.choice([0, 0, 1, 3, 30, len(data)])
        data = data[:start] + draw.choice([b"", draw.choice(JUNK), data[end:][:20]]) + data[end:]
    return data


def restyled(data, draw):
    """Write the same table as another person or program might."""
    header, *rows = csv.reader(io.StringIO(data.decode()))
    mark = draw.choice(",;\t")
    if mark != "," and draw.random() < 0.5:
        rows = [[cell.replace(".", ",") for cell in row] for row in rows]
    spell = draw.choice([str, str.upper, lambda name: f" {name.replace('_', ' ').title()}"])
    table = [list(map(spell, header)), *rows]
    if draw.random() < 0.5:
        table = [[*row, "Notes" if row is table[0] else draw.choice(["", "a, b"])] for row in table]
    order = draw.sample(range(len(table[0])), len(table[0]))
    table = [[row[i] for i in order] for row in table]
    table.insert(draw.randint(1, len(table)), [""] * draw.choice([0, len(order)]))
    table[:0] = draw.choice([[], [["Stock review 2024"], []]])
    text = io.StringIO()
    quoting, ending = draw.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), draw.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=mark, quoting=quoting, lineterminator=ending).writerows(table)
    return text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_damaged_file_is_read_or_refused(name, tmp_path):
    files, refusals = files_of(name), 0
    for seed in range(TRIALS):
        draw = random.Random(seed)
        target = draw.choice(sorted(files))
        try:
            load(name, files | {target: damaged(files[target], draw)}, tmp_path)
        except InputError:
            refusals += 1
    assert TRIALS / 2 < refusals < TRIALS


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_restyled_file_is_never_misread(name, tmp_path):
    files, clean, read = files_of(name), EXAMPLES[name].load(), 0
    for seed in range(TRIALS):
        draw = random.Random(seed)
        with suppress(InputError):  # as when the only decimals are like 0,001 and 1,000
            case = load(name, {n: restyled(files[n], draw) for n in sorted(files)}, tmp_path)
            assert case == clean, seed
            read += 1
    assert read > 0.9 * TRIALS
