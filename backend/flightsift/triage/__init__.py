"""Turn findings into episodes, and episodes into the queue. Only a finding's fields are read."""
