"""Plotly figures, built here and drawn by static/charts.js, which adds the theme."""
