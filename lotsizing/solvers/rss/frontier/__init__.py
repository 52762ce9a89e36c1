"""The frontier method: exact (R,s,S) policies for long horizons. It is not from the thesis."""
