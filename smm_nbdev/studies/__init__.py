"""Monte Carlo studies, the paper's workflow and a bank of random plants."""
