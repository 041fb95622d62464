"""The engines: one interface (`interface`), one `registry`, and the `solve` in front of them."""
