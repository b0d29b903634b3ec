"""The screening method: VE from cases and coverage alone (Farrington 1993)."""
