"""Who flew: the roster, questions to crews, and a pilot's own flights.

Only a gatekeeper's routes, and a pilot's routes for their own flights, may show the roster's data.
"""
