"""A fleet's choice of the form in which its approaches are compared."""
