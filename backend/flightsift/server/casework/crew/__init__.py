"""Who flew: the roster, requests for the crew's account, and a pilot's own flights.

Only a gatekeeper's routes, and a pilot's for their own flights, may give anything of the roster.
"""
