"""Rejection rules."""


class Refused(Exception):
    """The file breaks the rejection rule with the number `rule`."""

    def __init__(self, rule: int, reason: str) -> None:
        super().__init__(f"rule {rule}: {reason}")
        self.rule = rule


def require(condition: bool, rule: int, reason: str) -> None:
    """Refuses the file unless `condition` holds."""
    if not condition:
        raise Refused(rule, reason)
