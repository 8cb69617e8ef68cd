"""The one error that a user's file or flag raises."""


class SettingsError(Exception):
    """Something a user wrote cannot be used. Each problem is one line: the place, the cause, the fix."""

    def __init__(self, *problems: str) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
