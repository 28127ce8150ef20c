"""Notifications of queued findings by email, webhook or chat.

None is sent until a target is added.
"""
