"""Single real numbers in closed form. It knows nothing of continued fractions.

Each folder uses only those before it: `constants`, `exact`, `functions`, `number_fields`,
`formula`, `foreign`. Start at `constants/terms.py`.
"""
