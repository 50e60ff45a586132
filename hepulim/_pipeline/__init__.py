"""Joins the four stages: config, events, stats and report."""
