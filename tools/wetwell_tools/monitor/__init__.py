"""Hears many stations, keeps what they say, and tells the person on call."""
