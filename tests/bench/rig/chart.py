"""The performance page's chart, from the figures of one run."""

from html import escape

_WIDTH, _LABELS, _BARS, _ROW = 720, 210, 380, 24
_OURS, _PEER = "#2f6fd0", "#8a93a3"

# Each bar is a label, and the benchmark and row that give its figure.
_PANELS = {
    "Requests a second (longer is better)": [
        ("Lasalle, equities", "plain", "Lasalle, requests"),
        ("Lasalle, options with every rule", "options", "Options requests"),
        ("ordermatch", "plain", "ordermatch, requests"),
    ],
    "Median round trip (shorter is better)": [
        ("Lasalle", "plain", "Lasalle, median round trip"),
        ("ordermatch", "plain", "ordermatch, median round trip"),
    ],
}


def draw(results, machine):
    """A bar whose benchmark did not run is left out."""
    shapes, y = [], 8
    for title, bars in _PANELS.items():
        figures = [(label, results[name][row]) for label, name, row in bars if row in results.get(name, {})]
        y += _ROW
        shapes.append(_text(12, y, title, 'font-weight="bold"'))
        for label, figure in figures:
            y += _ROW
            length = _BARS * figure.value / max(each.value for _, each in figures)
            colour = _OURS if label.startswith("Lasalle") else _PEER
            shapes.append(
                f'<rect x="{_LABELS}" y="{y - 13}" width="{length:.0f}" height="17" fill="{colour}"/>'
            )
            shapes += [_text(12, y, label), _text(_LABELS + length + 8, y, figure)]
        y += _ROW // 2
    shapes.append(_text(12, y + _ROW // 2, machine, f'font-size="11" fill="{_PEER}"'))
    size = f'width="{_WIDTH}" height="{y + _ROW}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">'
    return "\n".join([opening, f'<rect {size} fill="white"/>', *shapes, "</svg>\n"])


def _text(x, y, words, style=""):
    return f'<text x="{x:.0f}" y="{y}" {style}>{escape(words)}</text>'
