"""Names in a figure: drawn as they are spelt, or numbered if no installed font can draw them."""

import logging
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, Formatter, FuncFormatter

# Other formatters write numbers, and that of a log axis needs its dollar signs.
_NAMING = (FixedFormatter, FuncFormatter, StrCategoryFormatter)
# These claim every glyph and draw boxes, or hold coloured pictures that matplotlib leaves blank.
_UNUSABLE = ("lastresort", "color")
_SHAPES_TEXT = mpl.__version_info__ >= (3, 11)  # joins letters, and writes from right to left


class Lettering:
    """Spells the names in one page's figures. A name keeps its number throughout."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    @contextmanager
    def applied(self, *figures: Figure) -> Iterator[dict[int, str]]:
        """Make the figures' texts drawable for a while. Yield the key to the numbers in them."""
        key: dict[int, str] = {}

        def spell(name: str) -> str:
            if _extra_fonts(name) is None:
                number = self._numbers.setdefault(name, len(self._numbers) + 1)
                key[number] = name
                return f"[{number}]"
            return name.replace("$", r"\$")  # an item may be called "$5 pack $"

        with ExitStack() as undo:
            # A font that lacks a regular weight is logged, and would be reported on the page.
            log = logging.getLogger(font_manager.__name__)
            undo.callback(log.setLevel, log.level)
            log.setLevel(logging.ERROR)
            for figure in figures:
                _respell(figure, spell, undo)
            yield key


def _respell(figure: Figure, spell: Callable[[str], str], undo: ExitStack) -> None:
    texts, names = figure.findobj(Text), []
    scales = figure.findobj(Axis)
    ticks = {label for scale in scales for tick in scale.majorTicks for label in tick.findobj(Text)}
    for text in texts:
        if text not in ticks and text.get_visible() and (name := text.get_text()):
            names.append(name)
            undo.callback(text.set_text, name)
            text.set_text(spell(name))
    # Ticks are written afresh at each drawing. Axes that share a scale share its ticker.
    for ticker, scale in {scale.major: scale for scale in scales}.items():
        if isinstance(formatter := ticker.formatter, _NAMING):
            names += formatter.format_ticks(list(scale.get_majorticklocs()))
            undo.callback(setattr, ticker, "formatter", formatter)
            ticker.formatter = FuncFormatter(partial(_tick, scale, formatter, spell))
    if extra := sorted({font for name in names for font in _extra_fonts(str(name)) or ()}):
        for text in texts:
            undo.callback(text.set_fontfamily, text.get_fontfamily())
            text.set_fontfamily([*text.get_fontfamily(), *extra])


def _tick(
    scale: Axis, formatter: Formatter, spell: Callable[[str], str], value: float, position: int
) -> str:
    low, high = sorted(scale.get_view_interval())
    slack = 1e-9 * (high - low)
    is_drawn = low - slack <= value <= high + slack  # the others must stay out of the key
    return spell(str(formatter(value, position))) if is_drawn else ""


@cache
def _extra_fonts(name: str) -> tuple[str, ...] | None:
    """Return the fonts that a name needs besides the usual one, or None if it cannot be drawn."""
    if not _SHAPES_TEXT and any(map(_needs_shaping, name)):
        return None
    usual = font_manager.findfont(font_manager.FontProperties())
    missing = {letter for letter in name if letter != "\n" and not _has(usual, letter)}
    if not missing:
        return ()
    installed = font_manager.fontManager.ttflist
    for font in sorted(installed, key=lambda font: ("Sans" not in font.name, font.name)):
        if any(word in font.name.lower().replace(" ", "") for word in _UNUSABLE):
            continue
        if all(_has(font.fname, letter) for letter in missing):
            # A family's regular face is what gets drawn, and may differ from this one.
            regular = font_manager.findfont(font_manager.FontProperties(family=[font.name]))
            if all(_has(regular, letter) for letter in missing):
                return (font.name,)
    return None


def _has(font_file: str, letter: str) -> bool:
    with suppress(OSError, RuntimeError):  # it was removed or damaged after matplotlib listed it
        return bool(font_manager.get_font(font_file).get_char_index(ord(letter)))
    return False


def _needs_shaping(letter: str) -> bool:
    is_mark = unicodedata.category(letter).startswith("M")
    return is_mark or unicodedata.bidirectional(letter) in ("R", "AL")
