"""The second opinion: a simulation that must agree with every verdict, and can give none.

It starts from the user's problem and imports nothing else of the package, so that one bug cannot
mislead both it and the checker. docs/trust.md says what it does for each kind of problem.
"""
