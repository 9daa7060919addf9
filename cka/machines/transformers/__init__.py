"""Transformers in the style of RASP, as step machines whose every layer is one step."""
