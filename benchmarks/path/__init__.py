"""How well the flight path holds up on poor tracks of real flights."""
