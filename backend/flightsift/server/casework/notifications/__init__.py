"""Email and signed webhooks for probable findings. There are none until a target is added."""
