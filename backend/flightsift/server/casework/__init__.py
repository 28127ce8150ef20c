"""What officers do with findings: the queue, reviews, cases and notifications."""
