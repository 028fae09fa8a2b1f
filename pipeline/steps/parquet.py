"""Writes the Parquet reports."""

from pipeline.report.parquet import write_parquet
from pipeline.steps.context import Context, Counts, Scope
from pipeline.store.schema import views


def export_parquet(context: Context, scope: Scope) -> Counts:
    return {"parquet_files": write_parquet(context.store, views(), context.report_folder)}
