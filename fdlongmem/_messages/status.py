"""What the library is doing now, for a front end that shows it."""

current = ""


def doing(activity: str) -> None:
    global current
    current = activity
