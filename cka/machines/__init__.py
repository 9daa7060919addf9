"""Step Turing machines: importing, running, converting, measuring, and settling claims about them."""
