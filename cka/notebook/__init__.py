"""The `%%cka` cell of IPython and Jupyter. Only `%load_ext cka` imports this."""
