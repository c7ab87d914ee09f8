"""The reporting tables of one region and year, as an Excel workbook."""

from wastegas.workbook.book import workbook_bytes
from wastegas.workbook.subject import Subject

__all__ = ["Subject", "workbook_bytes"]
