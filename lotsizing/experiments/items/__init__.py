"""Each table and figure of the thesis: its experiments, how it is drawn, and what is tested."""
