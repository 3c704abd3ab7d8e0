"""The analysis for people: findings in words, tables and plots."""
