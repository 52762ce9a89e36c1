"""The dynamic programming encoding (thesis chapter 7), its examples and its competitors."""
