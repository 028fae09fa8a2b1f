"""`nightflow rebuild`."""


def rebuild() -> None:
    pass
