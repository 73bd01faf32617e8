"""A whole study in one zip file that either database can write and read.

It holds `backup.json`, the study's files under `files/`, and a line of JSON a row under `tables/`.
"""
