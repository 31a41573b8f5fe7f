"""What a record's figures measure: a rate, a volume for each interval or a running total."""
