"""How figures are worked out and printed."""

import math


class Figure(str):
    """A figure's text, with the number behind it for the chart."""

    def __new__(cls, text, value):
        figure = super().__new__(cls, text)
        figure.value = value
        return figure


def percentile(values, percent):
    return sorted(values)[max(math.ceil(len(values) * percent / 100) - 1, 0)]


def rate(count, seconds):
    return Figure(f"{round(count / seconds, -2):,.0f} a second", count / seconds)


def micros(nanoseconds):
    return Figure(f"{nanoseconds / 1e3:,.0f} us", nanoseconds / 1e3)


def at_least(value, floor, form="{:.2f}"):
    return _against(value, "at least", floor, value >= floor, form)


def at_most(value, ceiling, form="{:.2f}"):
    return _against(value, "at most", ceiling, value <= ceiling, form)


def _against(value, relation, target, met, form):
    return Figure(
        f"{form.format(value)} ({'' if met else 'MISSES '}target: {relation} {form.format(target)})", value
    )
