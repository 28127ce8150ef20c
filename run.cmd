@echo On Windows, run Flightsift in WSL or with Docker: see docs/operating.md.
@exit /b 1
