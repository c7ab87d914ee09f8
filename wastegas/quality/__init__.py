"""From every source's figures to one trusted set: corrections, the choice of edition, and checks."""
