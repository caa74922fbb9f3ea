"""Facts from the ledger, through the model, to accounts; and accounts back into the ledger as records."""
