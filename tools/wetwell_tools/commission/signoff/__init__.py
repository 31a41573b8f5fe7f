"""The sign-off list: its checks, the walk through them, and the record."""
