"""A release as one HTML page, and its charts as images."""

from wastegas.report.page import chart_images, render_page
from wastegas.report.release import Release

__all__ = ["Release", "chart_images", "render_page"]
