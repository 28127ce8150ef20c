"""The audit log: who signed in, saw, downloaded, judged or changed what."""
