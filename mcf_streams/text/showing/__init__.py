"""What a prompt or a notebook shows. Start at `display.py`."""
