"""The seeded assignments: what each model asks, and the answers for one student."""
