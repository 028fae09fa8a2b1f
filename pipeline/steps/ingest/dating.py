"""A night's export dated 02/03 cannot tell day from month, but its logger's other exports can."""

from collections.abc import Iterator

from pipeline.resources import sql
from pipeline.steps.context import Context
from pipeline.steps.ingest.mapping import Matcher
from pipeline.steps.ingest.plan import Plan
from pipeline.steps.ingest.reading import Delivery, read_files
from pipeline.steps.ingest.records import Records


def deliveries(
    context: Context, plan: Plan, match: Matcher, records: Records
) -> Iterator[Delivery]:
    """Every planned file. The undated come last, in the one order that their channels have had."""
    undated = []
    for delivery in read_files(context, plan):
        if delivery.status == "undated":
            undated.append(delivery)
        else:
            yield delivery
    if not undated:
        return
    records.flush()
    proven = dict(context.store.execute(sql("steps/ingest/date_orders")).fetchall())
    borrowed = {}
    for delivery in undated:
        channels = match(delivery.file.name, delivery.headers or {})
        orders = {order for channel in channels for order in proven.get(channel, ())}
        formats = delivery.formats or {}
        borrowed[delivery.file.name] = formats.get(orders.pop()) if len(orders) == 1 else None
    yield from read_files(context, plan, borrowed)
