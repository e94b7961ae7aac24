"""Guesses which model a document is for, from nothing but the models' own words."""
