"""Parquet, workbook and HTML reports."""
