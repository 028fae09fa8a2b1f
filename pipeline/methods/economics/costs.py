"""What a survey costs. Repairs are no part of it: a leak must be mended whenever it is found."""


def item_cost_per_day(
    price: float, maintenance_share: float, life_years: float, working_days: float
) -> float:
    """Straight-line cost of an item: price x (1 + maintenance share) / life / working days."""
    return price * (1 + maintenance_share) / life_years / working_days
