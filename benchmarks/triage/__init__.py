"""What reaches the queue: of ordinary real flights, of planted hazards, of simulated months."""
