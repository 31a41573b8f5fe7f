"""The station on paper: its file, its sizing, its review and the words for it."""
