"""Arguments in; text and an exit status out. Start with `main.py`.

Each command imports what it needs when it runs, to start fast.
"""
