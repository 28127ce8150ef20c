"""Everything that is stored and served, in six groups. Each imports only those after it:

operations, reporting, casework, analysis, archive, core.
"""
