"""Three- and four-vectors. They exist only while linking, which leaves steps on their members.

Start with `linking.py`.
"""
