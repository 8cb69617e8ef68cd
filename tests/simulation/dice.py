"""The one source of chance in a run."""

from random import Random


class Dice(Random):
    def chance(self, probability):
        return self.random() < probability

    def maybe(self, probability, *values):
        """One of the values, or None."""
        return self.choice(values) if self.random() < probability else None

    def leaning(self, **usual):
        """Each weight as it is, raised or switched off, so that no two runs stress the same mix."""
        return {name: weight * self.choice((0, 0.3, 1, 1, 1, 3, 5)) for name, weight in usual.items()}
