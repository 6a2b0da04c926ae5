"""What the prover says of burns: hints for their plan, and figures for the report."""
