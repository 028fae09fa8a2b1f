"""`nightflow pull`."""


def pull() -> None:
    pass
