"""The dashboard: server-rendered pages, Plotly figures, and the app that serves the API too."""
