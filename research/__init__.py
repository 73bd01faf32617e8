"""Exports, imports, analyses, charts, the web console and its API."""
